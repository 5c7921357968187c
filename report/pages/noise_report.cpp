#include "report/pages/noise_report.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "report/numbers.h"
#include "report/page.h"

namespace boresight::report {
namespace {

constexpr std::array<const char*, 2> kReadingUnits{"rad/s", "m/s²"};

Markup coefficient_panel(const calib::SensorNoise& sensor, std::size_t kind) {
  blocks::Table table{.head = {"Term", "x", "y", "z", "RMS of the axes"}};
  const auto cell = [](const calib::NoiseCoefficient& coefficient) {
    return Markup::format("{}<br>{}", coefficient_text(coefficient),
                          blocks::muted(interval_text(coefficient)));
  };
  for (int term = 0; term < calib::kNoiseTerms; ++term) {
    std::vector<Markup>& row = table.rows.emplace_back();
    row.push_back(Markup::format("{}<br>{}", kNoiseTermNames[term].words,
                                 blocks::muted(kNoiseTermNames[term].units[kind])));
    for (const calib::AxisNoise& axis : sensor.axes) row.push_back(cell(axis.fit.terms[term]));
    row.push_back(cell(sensor.pooled.terms[term]));
  }
  return blocks::panel("Coefficients", blocks::table(table),
                       "With 95 % intervals. imu.yaml takes the white noise and the random walk "
                       "from the last column.");
}

Markup spectrum_panel(const calib::SensorNoise& sensor, std::size_t kind) {
  Plot plot{.x = {.label = "Frequency (Hz)", .logarithmic = true},
            .y = {.label = fmt::format("{}/√Hz", kReadingUnits[kind]), .logarithmic = true}};
  std::vector<std::string> peaks;
  for (int axis = 0; axis < 3; ++axis) {
    const calib::Spectrum& spectrum = sensor.axes[axis].spectrum;
    Line line{{}, axis_series(axis)};
    for (std::size_t bin = 2; bin < spectrum.power.size(); ++bin)
      line.points.emplace_back(static_cast<double>(bin) * spectrum.step_hz,
                               std::sqrt(spectrum.power[bin] / 2));
    plot.layers.emplace_back(std::move(line));
    for (std::size_t i = 0; i < std::min<std::size_t>(3, spectrum.peaks.size()); ++i)
      peaks.push_back(fmt::format("{:.1f} Hz in {}", spectrum.peaks[i].hertz, "xyz"[axis]));
  }
  return blocks::panel(
      "Spectrum", draw(plot),
      fmt::format("Two-sided, so that its level is the white noise. {}",
                  peaks.empty() ? "There are no peaks."
                                : fmt::format("Peaks: {}.", fmt::join(peaks, ", "))));
}

Markup overview_panel(const calib::NoiseAnalysis& analysis, std::size_t kind) {
  Plot plot{
      .x = {"Time (s)"}, .y = {fmt::format("m{}", kReadingUnits[kind])}, .size = kFullWidthStrip};
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double>& means = analysis.sensors[kind].axes[axis].overview;
    Line line{{}, axis_series(axis)};
    for (std::size_t i = 0; i < means.size(); ++i)
      line.points.emplace_back(
          analysis.seconds * (static_cast<double>(i) + 0.5) / static_cast<double>(means.size()),
          1e3 * means[i]);
    plot.layers.emplace_back(std::move(line));
  }
  return blocks::panel("Bias over the log", draw(plot),
                       "Running means about the overall mean, without any bumps. A curve at the "
                       "start is a warm-up.");
}

}  // namespace

std::string coefficient_text(const calib::NoiseCoefficient& coefficient) {
  return coefficient.is_bound ? fmt::format("< {:.1e}", coefficient.high)
                              : fmt::format("{:.2e}", coefficient.value);
}

std::string interval_text(const calib::NoiseCoefficient& coefficient) {
  return coefficient.is_bound ? "upper bound"
                              : fmt::format("{:.2e} to {:.2e}", coefficient.low, coefficient.high);
}

Plot allan_plot(const calib::NoiseAnalysis& analysis, std::size_t sensor) {
  Plot plot{.x = {.label = "Averaging time (s)", .logarithmic = true},
            .y = {.label = kReadingUnits[sensor], .logarithmic = true}};
  for (int axis = 0; axis < 3; ++axis) {
    const calib::AxisNoise& noise = analysis.sensors[sensor].axes[axis];
    Band band{.series = {"", series_colour(axis)}};
    Line measured{{}, axis_series(axis)};
    Line fitted{{}, {axis == 2 ? "fits" : "", Colour::kGrey}};
    for (const calib::AllanPoint& point : noise.allan) {
      if (point.variance <= 0) continue;
      const auto [low, high] = point.interval(0.95);
      band.spans.push_back({point.tau, {low, high}});
      measured.points.emplace_back(point.tau, point.deviation());
      if (point.tau >= noise.fit.shortest_tau)
        fitted.points.emplace_back(point.tau, std::sqrt(noise.fit.variance_at(point.tau)));
    }
    plot.layers.insert(plot.layers.end(),
                       {std::move(band), std::move(measured), std::move(fitted)});
  }
  return plot;
}

std::string noise_report(const calib::NoiseAnalysis& analysis, const ReportContext& context) {
  Page page = context.begin_page("IMU noise", analysis.findings);
  std::vector<blocks::KeyFigure> figures;
  for (std::size_t s = 0; s < 2 && analysis.noise; ++s) {
    for (const calib::NoiseTerm term : {calib::kWhiteNoise, calib::kRandomWalk}) {
      figures.push_back({fmt::format("{}, {}", kNoiseTermNames[term].words, calib::kSensorNames[s]),
                         coefficient_text(analysis.sensors[s].pooled.terms[term]), "",
                         kNoiseTermNames[term].units[s]});
    }
  }
  page.add(blocks::key_figures(figures));
  for (std::size_t s = 0; s < 2; ++s) {
    const Markup allan =
        blocks::panel("Allan deviation", draw(allan_plot(analysis, s)),
                      "With 95 % bands. White noise falls to the right, and a random walk rises.");
    page.add_section(s == 0 ? "Gyroscope" : "Accelerometer",
                     blocks::columns(allan + spectrum_panel(analysis.sensors[s], s)) +
                         (analysis.noise ? coefficient_panel(analysis.sensors[s], s) : Markup()) +
                         overview_panel(analysis, s));
  }
  ReportContext inputs = context;
  inputs.facts.push_back(
      {"Analysed", fmt::format("{:.0f} s at {:.3f} Hz", analysis.seconds, analysis.rate_hz)});
  inputs.facts.push_back(
      {"Stamps", fmt::format("{}, with {:.3f} ms of jitter and {} missing",
                             with_commas(analysis.timing.count), 1e3 * analysis.timing.jitter,
                             with_commas(analysis.timing.missing()))});
  return inputs.end_page(page);
}

}  // namespace boresight::report
