#pragma once

#include <map>
#include <span>
#include <vector>

#include "features/tracking/frame_cleaner.h"
#include "vio/estimators/direct/patch_update.h"
#include "vio/shared/odometry.h"

namespace boresight::vio {

/// The frames that several passes are about to use, so that each is decoded once.
class FrameStore {
 public:
  /// By camera and stamp. A frame that is damaged or frozen has no levels.
  using Frames = std::map<std::pair<std::size_t, Stamp>, IntensityImage>;

  /// The input must outlive it.
  explicit FrameStore(const OdometryInput& input);

  /// Decodes frames, which must follow those read before. The store itself stays as it is, so
  /// passes may use it meanwhile.
  Frames read(std::span<const FrameSet> sets);
  void add(Frames frames) { frames_.merge(frames); }
  /// Null unless it has been added.
  const IntensityImage* find(FrameIndex at) const;
  /// Drops a camera's frames from before a stamp.
  void release(std::size_t camera, Stamp before);

 private:
  const OdometryInput& input_;
  features::ImageReader read_;
  std::vector<features::FrameCleaner> cleaners_;
  std::vector<IntensityReader> intensities_;
  Frames frames_;
};

}  // namespace boresight::vio
