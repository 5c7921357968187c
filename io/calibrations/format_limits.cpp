#include "io/calibrations/format_limits.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/calibrations/topics.h"
#include "models/view_overlap.h"

namespace boresight::io {
namespace {

constexpr const char* kOursHoldsAll = "Boresight's calibration.yaml holds everything.";
constexpr const char* kCorrectFirst = "Correct the samples first; calibration.yaml has the model.";

/// Takes out of a rig what a format has no place for, and reports it.
struct Trimmer {
  Rig& rig;
  const CalibrationFormat& format;
  Findings& findings;

  bool has(Trait trait) const { return format.limits.has(trait); }

  /// A warning if it `matters`, and otherwise information.
  void report(const Rule& rule, bool matters, std::string_view what, std::string advice) const {
    findings.push_back({rule, matters ? Severity::kWarn : Severity::kInfo,
                        fmt::format("{} has no place for {}.", format.title, what),
                        std::move(advice)});
  }

  void cameras() const {
    const std::size_t room = format.limits.cameras;
    if (rig.cameras.size() > room) {
      std::vector<std::string> names;
      for (std::size_t i = room; i < rig.cameras.size(); ++i) names.push_back(rig.cameras[i].name);
      report(rules::kCamerasDropped, true,
             fmt::format("more cameras than {}, so it lacks {}", room, fmt::join(names, ", ")),
             "To keep others, choose them with " + setting("cameras") + " in boresight convert.");
      rig.cameras.resize(room);
    }
    if (rig.lacks_unit() && !has(Trait::kNoUnit)) {
      throw Error(
          "",
          fmt::format("this rig's lengths have no unit, and {} would pass them off as metres",
                      format.title),
          "Calibrate with an IMU or a measured board, or export one lens with " +
              setting("cameras") + " in boresight convert");
    }
    for (Camera& camera : rig.cameras) {
      if (has(Trait::kOneImageSize) && camera.size != rig.cameras.front().size) {
        throw Error(camera.name,
                    fmt::format("its image size is not that of {}, and {} has only one",
                                rig.cameras.front().name, format.title),
                    "Choose another format, or leave this camera out with " + setting("cameras"));
      }
      if (const double drift = std::exchange(camera.clock_drift, 0); drift != 0) {
        report(rules::kClockDriftDropped, has(Trait::kImu),
               fmt::format("{}'s clock drift, of {:.1f} ppm", camera.name, 1e6 * std::abs(drift)),
               "Stamp both sensors by one clock, or have the estimator track the time offset.");
      }
      if (has(Trait::kLineDelay) || camera.line_delay == 0) continue;
      report(rules::kLineDelayDropped, has(Trait::kEstimator),
             fmt::format("{}'s rolling shutter, of {:.1f} ms", camera.name,
                         1e3 * camera.line_delay * camera.size.height),
             "The time shift is the middle row's, which is the best for a global shutter too. "
             "VINS-Mono models a rolling one.");
      camera.line_delay = 0;
    }
  }

  void overlap() const {
    if (!has(Trait::kStereoPair) || rig.cameras.size() < 2) return;
    const double share = view_overlap(rig, 0, 1);
    if (!rules::kPairDoesNotOverlap.if_below(share)) return;
    findings.push_back(
        {rules::kPairDoesNotOverlap, Severity::kWarn,
         fmt::format("{} takes {} and {} for a stereo pair, but they overlap in only {:.0f} % of "
                     "the first one's image.",
                     format.title, rig.cameras[0].name, rig.cameras[1].name, 100 * share),
         "Choose cameras that overlap with " + setting("cameras") +
             " in boresight convert, or use OpenVINS, which tracks each camera alone."});
  }

  void topics() const {
    if (has(Trait::kRawImageTopics)) use_raw_image_topics(rig, format.title, findings);
    if (has(Trait::kTopics)) report_half_imu_topics(rig, format.title, findings);
  }

  void lenses() const {
    if (format.limits.lenses.empty())
      return report(rules::kLensesDropped, false, "lenses", "The format ros holds them.");
    const std::optional<std::vector<Lens>> exact = exact_lenses(rig, format.limits);
    if (!exact) {
      std::vector<std::string_view> models;
      for (const Camera& camera : rig.cameras) models.push_back(camera.lens.model());
      throw Error("", fmt::format("{} cannot hold {}", format.title, fmt::join(models, " with ")),
                  "Use boresight convert, which refits lenses");
    }
    for (std::size_t i = 0; i < exact->size(); ++i) rig.cameras[i].lens = (*exact)[i];
  }

  void timeshifts() const {
    constexpr double kNoTimeshift = 5e-7;  // Seconds. It would be reported as 0.000 ms.
    if (rig.has_imu() && has(Trait::kTimeshifts)) return;
    const bool keeps_one = rig.has_imu() && has(Trait::kOneTimeshift);
    const double kept = keeps_one ? rig.cameras.front().timeshift : 0;
    std::vector<std::string> lost;
    bool matters = false;
    for (Camera& camera : rig.cameras) {
      const double rest = std::exchange(camera.timeshift, kept) - kept;
      if (std::abs(rest) >= kNoTimeshift)
        lost.push_back(fmt::format("{:+.3f} ms for {}", 1e3 * rest, camera.name));
      matters |= rules::kTimeshiftDropped.if_above(1e3 * std::abs(rest)).has_value();
    }
    if (lost.empty()) return;
    report(rules::kTimeshiftDropped, matters && has(Trait::kImu),
           fmt::format("a {}time offset, which leaves {}", keeps_one ? "second " : "",
                       fmt::join(lost, ", ")),
           "Add that to the camera's stamps wherever they meet the IMU's.");
  }

  void imu_model(Imu& imu) const {
    if (!imu.intrinsics.is_ideal() && !has(Trait::kImuIntrinsics)) {
      report(rules::kImuIntrinsicsDropped, true, "the IMU's scale, misalignment and g-sensitivity",
             kCorrectFirst);
      imu.intrinsics = {};
    }
    if (!imu.intrinsics.accel_levers.isZero(0)) {
      report(rules::kImuIntrinsicsDropped, true, "the accelerometers' size effect", kOursHoldsAll);
      imu.intrinsics.accel_levers.setZero();
    }
    const ImuBias offset = std::exchange(imu.intrinsics.offset, {});
    if (!offset.gyro.isZero(0) || !offset.accel.isZero(0)) {
      const bool matters = imu.intrinsics.reads_counts();
      report(rules::kImuIntrinsicsDropped, matters, "the IMU's calibrated biases",
             matters ? kCorrectFirst : "An estimator finds the biases for itself.");
    }
    if (imu.noise || !has(Trait::kEstimator)) return;
    findings.push_back(
        {rules::kImuNoiseAssumed, Severity::kWarn,
         fmt::format(
             "The IMU's noise is not known, so {} has that of an ordinary MEMS part at {} Hz.",
             format.title, imu.noise.emplace().rate_hz),
         "Give the IMU's imu.yaml with " + setting("imu") + "."});
  }

  void imus() const {
    if (!rig.has_imu()) return check_works_without_imu(format);
    if (has(Trait::kFullImus)) return;
    if (!has(Trait::kImu)) {
      report(rules::kImuDropped, false, "the IMU, so poses are from the first camera",
             "The formats urdf and tf hold the IMU's pose.");
      rig.imus.clear();
      return refer_to_first_camera(rig);
    }
    if (rig.imus.size() > 1) report(rules::kImuDropped, true, "a second IMU", kOursHoldsAll);
    rig.imus.resize(1);
    imu_model(rig.imus.front());
  }

  /// What does not move a pixel or a pose.
  void details(const Covariance& covariance) const {
    bool has_names = rig.has_imu() && rig.imus.front().name != Imu().name;
    bool has_topics = rig.has_imu() && rig.imus.front().topic != Imu().topic;
    bool has_overlaps = false;
    for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
      has_names |= rig.cameras[i].name != default_camera_name(i);
      has_topics |= rig.cameras[i].topic != default_camera_topic(i);
      has_overlaps |= !rig.cameras[i].overlaps.empty();
    }
    std::vector<std::string_view> lost;
    if (!covariance.names.empty()) lost.emplace_back("the covariance");
    if (rig.has_imu() && rig.imus.front().noise && !has(Trait::kImuNoise))
      lost.emplace_back("the IMU's noise");
    if (std::ranges::any_of(rig.cameras, [](const Camera& c) { return !c.photometry.empty(); }))
      lost.emplace_back("the photometry");
    // A format with no lenses is one of frames alone.
    if (!rig.markers.empty() && !format.limits.lenses.empty())
      lost.emplace_back("the marker's pose");
    if (has_names && !has(Trait::kNames)) lost.emplace_back("the sensors' names");
    if (has_topics && !has(Trait::kTopics)) lost.emplace_back("the topics");
    if (has_overlaps && !has(Trait::kOverlaps)) lost.emplace_back("which cameras overlap");
    if (lost.empty()) return;
    report(rules::kDetailsDropped, false, fmt::format("{}", fmt::join(lost, ", or ")),
           kOursHoldsAll);
  }
};

}  // namespace

std::optional<Lens> exactly_in(const std::vector<std::string_view>& models, const Lens& lens) {
  if (std::ranges::count(models, lens.model()) > 0) return lens;
  for (const std::string_view model : models) {
    if (std::optional<Lens> same = exactly_as(model, lens)) return same;
  }
  return std::nullopt;
}

void check_works_without_imu(const CalibrationFormat& format) {
  if (!format.limits.has(Trait::kNeedsImu)) return;
  throw Error("",
              fmt::format("{} needs the cameras' poses on an IMU, and this calibration has none",
                          format.title),
              "Calibrate from a recording that has IMU samples, or choose another format");
}

std::vector<std::vector<std::string_view>> lens_choices(const FormatLimits& limits) {
  if (!limits.has(Trait::kOneLensModel)) return {limits.lenses};
  std::vector<std::vector<std::string_view>> choices;
  for (const std::string_view model : limits.lenses) choices.push_back({model});
  return choices;
}

std::optional<std::vector<Lens>> exact_lenses(const Rig& rig, const FormatLimits& limits) {
  const std::size_t count = std::min(rig.cameras.size(), limits.cameras);
  for (const std::vector<std::string_view>& models : lens_choices(limits)) {
    std::vector<Lens> lenses;
    for (std::size_t i = 0; i < count; ++i) {
      if (const auto lens = exactly_in(models, rig.cameras[i].lens)) lenses.push_back(*lens);
    }
    if (lenses.size() == count) return lenses;
  }
  return std::nullopt;
}

Calibration within_limits(Calibration calibration, const CalibrationFormat& format,
                          Findings& findings) {
  if (format.limits.has(Trait::kEverything)) {
    report_half_imu_topics(calibration.rig, format.title, findings);
    return calibration;
  }
  const Trimmer trim{calibration.rig, format, findings};
  trim.cameras();
  trim.overlap();
  trim.lenses();
  trim.imus();
  trim.topics();
  trim.timeshifts();
  trim.details(std::exchange(calibration.covariance, {}));
  return calibration;
}

}  // namespace boresight::io
