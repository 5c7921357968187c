#include "jobs/steps/dropped_views.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

#include "core/catalogue/calibration.h"
#include "core/error.h"
#include "io/base/strings.h"

namespace boresight::jobs {

std::optional<FrameName> FrameName::parse(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos) return std::nullopt;
  const std::optional<std::int64_t> number = io::parse_integer(text.substr(colon + 1));
  if (!number || *number < 1) return std::nullopt;
  return FrameName{text.substr(0, colon), static_cast<std::size_t>(*number)};
}

namespace {

/// Takes frames out of each camera's list, which `frames_of` gives by the camera's place.
void drop_named(const Observations& seen, std::span<const FrameName> frames, const auto& frames_of,
                Findings& findings) {
  const std::vector<calib::CameraObservations>& cameras = seen.input.cameras;
  std::size_t dropped = 0;
  for (const FrameName& frame : frames) {
    const std::size_t camera =
        std::ranges::find(cameras, frame.camera, &calib::CameraObservations::name) -
        cameras.begin();
    if (camera == cameras.size() || frame.number > seen.recording.cameras[camera].stamps.size()) {
      throw Error("", fmt::format("there is no frame {} to drop", io::in_quotes(frame.text())),
                  "Name a camera and a frame's number from 1, as in cam0:17");
    }
    const Stamp stamp = seen.recording.cameras[camera].stamps[frame.number - 1];
    dropped +=
        std::erase_if(frames_of(camera), [stamp](const auto& own) { return own.stamp == stamp; });
  }
  findings.push_back({rules::kViewsDropped, Severity::kInfo,
                      fmt::format("Left out {}, as asked.", io::count_of(dropped, "view")),
                      "Drop a view for a fault that you can see in it. Dropping for a high error "
                      "alone can hide a poor model."});
}

}  // namespace

void drop_frames(std::span<calib::CameraObservations> cameras, const Observations& seen,
                 std::span<const FrameName> frames, Findings& findings) {
  drop_named(
      seen, frames, [&](std::size_t i) -> auto& { return cameras[i].views; }, findings);
}

void drop_frames(std::span<FeatureTracks> tracks, const Observations& seen,
                 std::span<const FrameName> frames, Findings& findings) {
  drop_named(
      seen, frames, [&](std::size_t i) -> auto& { return tracks[i]; }, findings);
}

}  // namespace boresight::jobs
