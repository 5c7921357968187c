#include "jobs/compare.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "io/calibrations/device_match.h"
#include "jobs/steps/calibration_summary.h"
#include "report/pages/comparison_report.h"

namespace boresight::jobs {
namespace {

std::string image_sizes(const Rig& rig) {
  std::vector<std::string> sizes;
  for (const Camera& camera : rig.cameras)
    sizes.push_back(fmt::format("{} x {}", camera.size.width, camera.size.height));
  return fmt::format("{}", fmt::join(sizes, ", "));
}

/// Devices' own files are cut down to the first calibration that is no device's, or else to the one
/// with the fewest cameras, and among those to one that has no choice of modes.
std::vector<io::LoadedCalibration> load_comparable(const CompareJob& job) {
  std::vector<io::LoadedCalibration> all;
  for (const std::filesystem::path& path : job.calibrations)
    all.push_back(io::load_calibration_files({&path, 1}));
  const auto reference = std::ranges::min_element(all, {}, [](const io::LoadedCalibration& one) {
    const bool is_factory = io::is_from_factory(one);
    return std::tuple(is_factory, is_factory ? one.calibration.rig.cameras.size() : 0,
                      one.modes.size());
  });
  for (io::LoadedCalibration& one : all) {
    if (&one != &*reference && io::is_from_factory(one))
      io::match_device_to(one, reference->calibration.rig);
  }
  return all;
}

Finding factory_verdict(const CompareResult& result, std::size_t factory) {
  const calib::NamedCalibration& own = result.units[factory];
  const calib::NamedCalibration& other = result.units[1 - factory];
  const std::string lacks =
      other.calibration.rig.has_imu() && !own.calibration.rig.has_imu()
          ? " It places no IMU, so it cannot serve a visual-inertial estimator."
          : "";
  if (verdict_of(result.comparison.findings) == Verdict::kPass) {
    return {rules::kFactoryCalibration, Severity::kInfo,
            fmt::format("{} is good enough: in all that both hold, it agrees with {} within the "
                        "limits or the sigmas.{}",
                        own.name, other.name, lacks),
            "Either will do for what both hold."};
  }
  return {rules::kFactoryCalibration, Severity::kWarn,
          fmt::format("{} is not good enough if {} is right: they differ beyond the limits.{}",
                      own.name, other.name, lacks),
          "To see which is right, run boresight check with each on a new recording."};
}

Json comparison_details(const CompareResult& result) {
  const calib::Comparison& comparison = result.comparison;
  Json details;
  for (const calib::NamedCalibration& unit : result.units) details["units"].push_back(unit.name);
  for (const Camera& camera : result.units.front().calibration.rig.cameras)
    details["cameras"].push_back({{"name", camera.name}});
  for (std::size_t i = 0; i < comparison.lenses.size(); ++i) {
    details["cameras"][i]["changes"] = change_details(comparison.changes, i);
    details["cameras"][i].update(lens_difference_details(comparison.lenses[i]));
  }
  for (const Imu& imu : result.units.front().calibration.rig.imus) {
    Json& entry = details["imus"].emplace_back(Json{{"name", imu.name}});
    if (comparison.spreads.empty())
      entry["changes"] = change_details(comparison.changes, details["imus"].size() - 1, true);
  }
  for (const calib::FleetSpread& spread : comparison.spreads) {
    const QuantityName& name = name_of(spread.quantity);
    std::vector<std::string> odd;
    for (const std::size_t unit : spread.odd) odd.push_back(result.units[unit].name);
    details[is_of_imu(spread.quantity) ? "imus" : "cameras"][spread.sensor]["spread"]
           [std::string(name.key)] = {{"typical", spread.typical},
                                      {"distances", spread.distances},
                                      {"odd_units", odd},
                                      {"unit", name.unit}};
  }
  return details;
}

}  // namespace

CompareResult run_compare(const CompareJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  CompareResult result;
  Findings from_reading;
  std::vector<std::size_t> factories;
  for (io::LoadedCalibration& loaded : load_comparable(job)) {
    const std::filesystem::path& path = job.calibrations[result.units.size()];
    if (io::is_from_factory(loaded)) factories.push_back(result.units.size());
    append(from_reading, loaded.findings);
    result.units.push_back({path, std::move(loaded.calibration), loaded.format == "boresight"});
    const std::string own = image_sizes(result.units.back().calibration.rig);
    const std::string first = image_sizes(result.units.front().calibration.rig);
    if (own == first) continue;
    throw Error(path,
                fmt::format("its cameras ({}) are not those of {} ({})", own,
                            result.units.front().name, first),
                "Compare calibrations of the same kind of rig. boresight convert can choose "
                "cameras and change the video mode");
  }
  result.comparison = calib::compare_calibrations(result.units);
  if (result.units.size() == 2 && factories.size() == 1) {
    result.comparison.findings.insert(result.comparison.findings.begin(),
                                      factory_verdict(result, factories.front()));
  }
  append(result.comparison.findings, from_reading);
  result.outcome.findings = result.comparison.findings;
  if (job.output.empty()) return result;
  io::OutputFolder output(job.output, job.calibrations);
  output.write("report.html", report::comparison_report(result.comparison, result.units));
  result.outcome = finish_job(output, result.comparison.findings, comparison_details(result),
                              stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
