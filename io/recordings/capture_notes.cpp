#include "io/recordings/capture_notes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/catalogue/causes.h"
#include "core/catalogue/recordings.h"
#include "io/base/strings.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

/// Seconds. Video that can be calibrated on exposes and reads a frame in less; more is no such
/// time.
constexpr double kLongestFrameTime = 0.25;

/// One for each frame; none if too few are stated, or they are of another time.
std::vector<double> exposures_of_frames(std::vector<Exposure> stated,
                                        std::span<const Stamp> frames) {
  constexpr double kFurthestSeconds = 2;  // A payload or two, as a damaged track's end lacks.
  std::erase_if(stated, [](const Exposure& exposure) {
    return !(exposure.seconds > 0 && exposure.seconds < kLongestFrameTime);
  });
  if (stated.empty()) return {};
  std::ranges::stable_sort(stated, {}, &Exposure::stamp);
  std::vector<Stamp> stamps(stated.size());
  std::ranges::transform(stated, stamps.begin(), &Exposure::stamp);
  std::vector<double> exposures;
  bool is_near = false;
  for (const Stamp frame : frames) {
    const Exposure& nearest = stated[nearest_place(stamps, frame)];
    is_near = is_near || std::abs(to_seconds(nearest.stamp - frame)) < kFurthestSeconds;
    exposures.push_back(nearest.seconds);
  }
  return is_near ? exposures : std::vector<double>();
}

void move_to_mid_exposure(const CaptureNotes& stated, CameraStream& camera) {
  std::vector<double> exposures = exposures_of_frames(stated.exposures, camera.stamps);
  if (exposures.empty()) return;
  const double mean =
      std::reduce(exposures.begin(), exposures.end()) / static_cast<double>(exposures.size());
  const auto move_for = [&](double exposure) {
    if (stated.mark == ExposureMark::kStart) return exposure / 2;
    return (stated.mark == ExposureMark::kEnd ? 0 : mean) - exposure / 2;
  };
  std::vector<Stamp> moved = camera.stamps;
  for (std::size_t i = 0; i < moved.size(); ++i) moved[i] += to_nanoseconds(move_for(exposures[i]));
  // No exposure is longer than a frame, so these are not the frames' own.
  if (std::ranges::adjacent_find(moved, std::greater_equal()) != moved.end()) return;
  const auto [shortest, longest] = std::ranges::minmax(exposures);
  const std::string range =
      fmt::format("{:.2f}", 1e3 * shortest) +
      (longest - shortest < 1e-5 ? "" : fmt::format(" to {:.2f}", 1e3 * longest));
  camera.notes.push_back(
      {rules::kMidExposureStamps, Severity::kInfo,
       fmt::format("{}: it states exposures of {} ms. The stamps were moved to their middles, by "
                   "{:+.2f} ms on average. The first stamp was {} ns.",
                   camera.origin, range, 1e3 * move_for(mean), camera.stamps.front()),
       fmt::format("For an estimator that takes the device's stamps as they are, add {:+.2f} ms to "
                   "the time shift.",
                   1e3 * move_for(mean))});
  camera.stamps = std::move(moved);
  camera.exposures = std::move(exposures);
}

void take_readout(const CaptureNotes& stated, CameraStream& camera) {
  if (stated.readout == 0 || !(std::abs(stated.readout) < kLongestFrameTime)) return;
  const double ms = 1e3 * std::abs(stated.readout);
  if (stated.reads_sideways) {
    camera.notes.push_back(
        {rules::kSidewaysShutter, Severity::kWarn,
         fmt::format("{}: its shutter takes {:.1f} ms to cross the image from side to side, and "
                     "only one that runs down the rows can be fitted.",
                     camera.origin, ms),
         "Record in landscape, so that the video's rows are the sensor's, or move slowly."});
    return;
  }
  camera.readout = stated.readout;
  camera.notes.push_back(
      {rules::kStatedReadout, Severity::kInfo,
       fmt::format("{}: it states a readout time of {:.3f} ms.", camera.origin, ms),
       "A calibration starts from that, and estimates it."});
}

}  // namespace

void apply_capture_notes(const CaptureNotes& stated, CameraStream& camera) {
  if (!stated.stabilisation.empty()) {
    camera.notes.push_back(
        {rules::kStabilised, Severity::kFail,
         fmt::format("{}: it states that image stabilisation was on ({}). Such images are not "
                     "those of a rigid camera, so no calibration holds for them.",
                     camera.origin, in_quotes(stated.stabilisation)),
         "Turn stabilisation and horizon levelling off, and record again."});
  }
  if (!stated.stretched_mode.empty()) {
    camera.notes.push_back(
        {rules::kStretchedImages, Severity::kWarn,
         fmt::format("{}: it was recorded in {}, which stretches the sides of the image unevenly.",
                     camera.origin, stated.stretched_mode),
         "No lens model fits that. Record in the mode Wide."});
  }
  take_readout(stated, camera);
  move_to_mid_exposure(stated, camera);
}

}  // namespace boresight::io
