#include "calib/guidance/scene_guide.h"

#include <algorithm>
#include <iterator>

namespace boresight::calib {
namespace {

constexpr struct SceneGuideOptions {
  double plenty_of_features = 60;  ///< In a frame. With under a third of that, time does not count.
  /// Seconds. EuRoC's 27 s of brisk flight leave a lever arm just too uncertain.
  double plenty_of_seconds = 40;
  double longest_step = 0.5;  ///< Seconds between frames. Beyond it no track lives on.
} kSceneGuide;

}  // namespace

SceneGuide::SceneGuide(std::span<const CameraObservations> cameras, bool has_imu)
    : has_imu_(has_imu) {
  for (const CameraObservations& camera : cameras)
    cameras_.push_back({camera.name, ViewGauges(camera.size, {}, {})});
}

double SceneGuide::fewest_features() const {
  return std::ranges::min_element(cameras_, {}, &Seen::features)->features;
}

void SceneGuide::add_frame(std::size_t camera, const View& view) {
  Seen& seen = cameras_.at(camera);
  seen.gauges.cover(view);
  seen.features = std::lerp(seen.features, static_cast<double>(view.corners.size()), 0.3);
  if (camera != 0) return;
  if (latest_ && 3 * fewest_features() >= kSceneGuide.plenty_of_features)
    seconds_ += std::min(kSceneGuide.longest_step, to_seconds(view.stamp - *latest_));
  latest_ = view.stamp;
}

void SceneGuide::add_sample(const ImuSample& sample) {
  motion_.add(sample, 3 * fewest_features() >= kSceneGuide.plenty_of_features);
}

Guidance SceneGuide::guidance() const {
  Guidance result;
  std::vector<Gauge> coverages;
  for (const Seen& seen : cameras_) {
    result.coverage.push_back(seen.gauges.coverage_map());
    coverages.push_back(seen.gauges.coverage(
        "texture", cameras_.size() > 1 ? seen.name + "'s image" : "the image"));
  }
  std::vector<Gauge> tasks = has_imu_ ? motion_.gauges(std::nullopt) : std::vector<Gauge>();
  tasks.push_back(std::ranges::min(coverages, {}, &Gauge::fill));
  tasks.push_back(
      {"Duration", std::min(1.0, seconds_ / kSceneGuide.plenty_of_seconds),
       "Keep walking, a metre or two from things, while you nod, pan and roll the rig."});
  const Gauge texture{"Texture", std::min(1.0, fewest_features() / kSceneGuide.plenty_of_features),
                      "Point the cameras at something still and textured, and add light."};
  const auto next = std::ranges::find_if(tasks, [](const Gauge& gauge) { return gauge.fill < 1; });
  result.is_enough = next == tasks.end();
  result.advice = result.is_enough     ? "That is enough: go on to solve."
                  : texture.fill < 0.5 ? texture.advice
                                       : next->advice;
  result.gauges = {texture};
  std::ranges::move(tasks, std::back_inserter(result.gauges));
  return result;
}

}  // namespace boresight::calib
