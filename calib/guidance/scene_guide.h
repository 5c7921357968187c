#pragma once

#include "calib/guidance/guide.h"

namespace boresight::calib {

/// As Guide, for a recording with no board. It goes by gauges alone, and predicts no sigmas.
class SceneGuide {
 public:
  SceneGuide(std::span<const CameraObservations> cameras, bool has_imu);

  /// Each frame in order of time. Its corners are the features that could be tracked in it.
  void add_frame(std::size_t camera, const View& view);
  void add_sample(const ImuSample& sample);

  /// The gauges are texture, coverage and duration, and with an IMU those of its motion.
  Guidance guidance() const;

 private:
  struct Seen {
    std::string name;
    ViewGauges gauges;
    double features = 0;  ///< In the last few frames.
  };

  double fewest_features() const;

  std::vector<Seen> cameras_;
  bool has_imu_;
  MotionGauges motion_;
  std::optional<Stamp> latest_;
  double seconds_ = 0;  ///< With texture in view.
};

}  // namespace boresight::calib
