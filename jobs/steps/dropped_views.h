#pragma once

#include <optional>
#include <span>
#include <string>

#include "jobs/steps/observations.h"

namespace boresight::jobs {

/// One frame of one camera.
struct FrameName {
  std::string camera;
  std::size_t number = 0;  ///< From 1, among the frames that were selected.

  /// "cam0:17"
  std::string text() const { return camera + ':' + std::to_string(number); }
  static std::optional<FrameName> parse(const std::string& text);
  bool operator==(const FrameName&) const = default;
};

/// Takes those frames' views out of `cameras`, with a finding that says so.
/// Throws Error for a frame that the recording does not have.
void drop_frames(std::span<calib::CameraObservations> cameras, const Observations& seen,
                 std::span<const FrameName> frames, Findings& findings);
/// The same for a scene's tracks.
void drop_frames(std::span<FeatureTracks> tracks, const Observations& seen,
                 std::span<const FrameName> frames, Findings& findings);

}  // namespace boresight::jobs
