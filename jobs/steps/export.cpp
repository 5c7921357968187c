#include "jobs/steps/export.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/calibrations/calibration_file.h"
#include "io/calibrations/format_limits.h"
#include "io/calibrations/topics.h"

namespace boresight::jobs {
namespace {

using calib::LensRefit;

/// A rig's lenses in one set of models.
struct RigRefit {
  Rig rig;
  std::vector<LensRefit> refits;
  double loss = 0;
};

std::optional<RigRefit> refit_rig(const Rig& rig, const std::vector<std::string_view>& models,
                                  const io::FormatLimits& limits) {
  const std::span choices(models.data(), std::min(models.size(), limits.refit_choices));
  RigRefit result{rig};
  for (std::size_t i = 0; i < std::min(rig.cameras.size(), limits.cameras); ++i) {
    std::optional<Lens> lens = io::exactly_in(models, rig.cameras[i].lens);
    if (!lens) {
      const std::optional<LensRefit> refit = calib::refit_lens(rig.cameras[i], choices);
      if (!refit) return std::nullopt;
      lens = result.refits.emplace_back(*refit).lens;
      result.loss += refit->loss();
    }
    result.rig.cameras[i].lens = *lens;
  }
  return result;
}

/// Gives each camera a lens that the format holds, by a fit where there is no exact one.
/// Throws Error if no lens fits.
std::vector<LensRefit> refit_lenses(Rig& rig, const io::CalibrationFormat& format) {
  if (format.limits.lenses.empty() || io::exact_lenses(rig, format.limits)) return {};
  std::optional<RigRefit> best;
  for (const std::vector<std::string_view>& models : io::lens_choices(format.limits)) {
    const std::optional<RigRefit> refit = refit_rig(rig, models, format.limits);
    if (refit && (!best || refit->loss < best->loss)) best = refit;
  }
  if (!best) {
    throw Error("", fmt::format("{} has no lens that can stand in for this rig's", format.title),
                "Check the lenses against the image sizes, or choose another format");
  }
  rig = best->rig;
  return best->refits;
}

Finding refit_finding(const LensRefit& refit, const io::CalibrationFormat& format) {
  const bool is_partial = refit.coverage < 1;
  const Severity severity = rules::kLensRefitted.if_above(refit.rms_px / refit.pixel_scale)
                                .value_or(is_partial ? Severity::kWarn : Severity::kInfo);
  const std::string extent = is_partial ? fmt::format(
                                              "up to {:.0f} degrees from the axis. It does not "
                                              "hold in the outer {:.2g} % of the image",
                                              refit.reach_deg, 100 * (1 - refit.coverage))
                                        : "over the image";
  return {
      rules::kLensRefitted, severity,
      fmt::format(
          "{} cannot hold {}'s {}, so it has a {} fitted to it, which differs by {:.2f} px RMS and "
          "{:.2f} px at most {}.",
          format.title, refit.camera, refit.original_model, refit.lens.model(), refit.rms_px,
          refit.max_px, extent),
      is_partial ? "Mask the image beyond that angle, or choose a format that has this lens."
                 : fmt::format("To lose nothing in the file, calibrate with {} {}.",
                               setting("models"), refit.lens.model())};
}

}  // namespace

Calibration refit_for_kalibr(Calibration calibration, Findings& findings) {
  const io::CalibrationFormat& kalibr = io::export_format("kalibr");
  for (const LensRefit& refit : refit_lenses(calibration.rig, kalibr)) {
    Finding& finding = findings.emplace_back(refit_finding(refit, kalibr));
    finding.severity = std::min(finding.severity, Severity::kWarn);
    finding.advice = "calibration.yaml has the lens as estimated.";
    calibration.covariance = {};
  }
  if (std::ranges::count(findings, rules::kHalfImuTopic, &Finding::rule) == 0)
    io::report_half_imu_topics(calibration.rig, "imu.yaml", findings);
  return calibration;
}

std::vector<ExportFormat> export_formats() {
  std::vector<ExportFormat> formats;
  for (const std::string& name : io::export_format_names()) {
    const io::CalibrationFormat& format = io::export_format(name);
    formats.push_back({name, std::string(format.title), format.limits.has(io::Trait::kNeedsImu)});
  }
  return formats;
}

void Export::use_own_folder() {
  for (io::NamedFile& file : files) file.name = format + '/' + file.name;
}

Export export_calibration(const Calibration& calibration, std::string_view format,
                          const std::filesystem::path& dump) {
  const io::CalibrationFormat& chosen = io::export_format(format);
  Calibration refitted = calibration;
  Export result{.format = std::string(chosen.name), .refits = refit_lenses(refitted.rig, chosen)};
  for (const LensRefit& refit : result.refits)
    result.findings.push_back(refit_finding(refit, chosen));
  result.files = dump.empty() || chosen.amend == nullptr
                     ? io::calibration_files(refitted, format, result.findings)
                     : io::amended_files(refitted, format, dump, result.findings);
  return result;
}

std::vector<std::string> checked_export_formats(std::span<const std::string> names, bool has_imu) {
  std::vector<std::string> formats;
  for (const std::string& name : names) {
    const io::CalibrationFormat& format = io::export_format(name);
    if (!has_imu) io::check_works_without_imu(format);
    if (std::ranges::count(formats, format.name) == 0) formats.emplace_back(format.name);
  }
  return formats;
}

Json export_details(std::span<const Export> exports) {
  Json list = Json::array();
  for (const Export& one : exports) {
    Json details{{"format", one.format}, {"files", Json::array()}, {"refits", Json::array()}};
    for (const io::NamedFile& file : one.files) details["files"].push_back(file.name);
    for (const LensRefit& refit : one.refits) {
      details["refits"].push_back({{"camera", refit.camera},
                                   {"from", refit.original_model},
                                   {"to", refit.lens.model()},
                                   {"rms_px", refit.rms_px},
                                   {"max_px", refit.max_px},
                                   {"coverage", refit.coverage},
                                   {"reach_deg", refit.reach_deg}});
    }
    list.push_back(details);
  }
  return list;
}

}  // namespace boresight::jobs
