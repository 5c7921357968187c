#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>
#include <vector>

#include "io/recordings/recording.h"

namespace boresight::jobs {

struct LiveFrame {
  std::size_t camera = 0;
  View view;      ///< Its stamp; and its corners, if a recording holds those and no images.
  cv::Mat image;  ///< Grey, or empty.
  std::vector<Corner> features{};  ///< If a recording holds tracks and no images.
};

/// What a rig gives at one moment.
struct LiveStep {
  std::vector<LiveFrame> frames;
  std::vector<ImuSample> samples;  ///< Since the step before.
  std::optional<double> fraction;  ///< Of a recording that is played.
};

/// Cameras that are running, or a recording that stands in for them.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  /// Only their names, topics, sizes and `timed` need be set.
  virtual const std::vector<io::CameraStream>& cameras() const = 0;
  virtual bool has_imu() const = 0;
  /// Whether frames come in their own time, and not as fast as they are asked for.
  virtual bool is_live() const = 0;
  /// Waits for the next step. Nothing at the end, or once asked to stop. Throws Error.
  virtual std::optional<LiveStep> next(const Progress& progress) = 0;
};

}  // namespace boresight::jobs
