#include "vio/estimators/direct/frame_store.h"

#include <limits>

#include "math/parallel/loops.h"

namespace boresight::vio {

FrameStore::FrameStore(const OdometryInput& input) : input_(input), read_(input.open_images()) {
  for (const Camera& camera : input.rig.cameras) {
    cleaners_.emplace_back(camera, input.samples);
    intensities_.emplace_back(camera);
  }
}

FrameStore::Frames FrameStore::read(std::span<const FrameSet> sets) {
  std::vector<Frames> by_camera(cleaners_.size());
  parallel_for(by_camera.size(), [&](std::size_t camera) {
    for (const FrameSet& set : sets) {
      const auto at = std::ranges::find(set, camera, &FrameIndex::camera);
      if (at == set.end()) continue;
      const Stamp stamp = input_.frame(*at).stamp;
      const cv::Mat image = cleaners_[camera].clean(stamp, read_(camera, stamp));
      by_camera[camera][{camera, stamp}] =
          image.empty() ? IntensityImage() : intensities_[camera].read(image);
    }
  });
  Frames all;
  for (Frames& own : by_camera) all.merge(own);
  return all;
}

const IntensityImage* FrameStore::find(FrameIndex at) const {
  const auto found = frames_.find({at.camera, input_.frame(at).stamp});
  return found == frames_.end() ? nullptr : &found->second;
}

void FrameStore::release(std::size_t camera, Stamp before) {
  frames_.erase(frames_.lower_bound({camera, std::numeric_limits<Stamp>::min()}),
                frames_.lower_bound({camera, before}));
}

}  // namespace boresight::vio
