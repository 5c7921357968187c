#include "calib/guidance/guide.h"

#include <algorithm>
#include <iterator>
#include <limits>
#include <utility>

namespace boresight::calib {
namespace {

enum GaugePlace { kCoverageGauge, kTiltGauge, kDistanceGauge, kSharpnessGauge, kFirstMotionGauge };

// Fewer can give a small sigma by luck, and show nothing of a rig's own faults.
constexpr std::size_t kFewestViews = 10;
constexpr std::size_t kFewestViewsWithImu = 50;

}  // namespace

Guide::Guide(CalibrationInput rig, bool has_imu)
    : input_(std::move(rig)), has_imu_(has_imu), points_(input_.boards.points()) {
  input_.imus.resize(has_imu ? 1 : 0);
  for (const CameraObservations& camera : input_.cameras)
    cameras_.emplace_back(camera.size, input_.boards, points_);
}

void Guide::add_frame(std::size_t camera, const View& view) {
  // Slots in time, so that cameras that are triggered together keep the same moments.
  constexpr Stamp kSlot = 200'000'000;
  cameras_.at(camera).add(view);
  std::vector<View>& views = input_.cameras[camera].views;
  if (!view.corners.empty() && (views.empty() || view.stamp / kSlot > views.back().stamp / kSlot))
    views.push_back(view);
}

void Guide::add_sample(const ImuSample& sample) {
  if (!has_imu_) return;
  motion_.add(sample, std::ranges::any_of(cameras_, &ViewGauges::sees_board));
  input_.imus.front().samples.push_back(sample);
}

std::size_t Guide::views() const {
  std::size_t fewest = std::numeric_limits<std::size_t>::max();
  for (const CameraObservations& camera : input_.cameras)
    fewest = std::min(fewest, camera.views.size());
  return fewest;
}

void Guide::take(const Prediction& prediction) {
  prediction_ = {prediction.excess, prediction.summary, prediction.advice};
  if (!prediction.trial) return;
  const Rig& rig = prediction.trial->calibration.rig;
  if (has_imu_ && !rig.has_imu()) prediction_ = {.advice = "No IMU samples arrive: check the IMU."};
  // A wild first fit would be a worse guide than the guess.
  constexpr double kRoughlyKnown = 20;
  if (!(prediction.excess < kRoughlyKnown)) return;
  for (std::size_t i = 0; i < cameras_.size(); ++i)
    cameras_[i].take_fit(rig.cameras[i].lens, prediction.trial->cameras[i]);
  if (rig.has_imu()) R_cam_imu_ = rig.cameras.front().T_cam_body.R;
}

Guidance Guide::guidance() const {
  Guidance result{.uncertainty = prediction_.summary};
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    const ViewGauges& camera = cameras_[i];
    result.coverage.push_back(camera.coverage_map());
    const std::vector<Gauge> own{
        camera.coverage("the board",
                        cameras_.size() > 1 ? input_.cameras[i].name + "'s image" : "the image"),
        camera.tilt(), camera.distance(), camera.sharpness()};
    if (i == 0) result.gauges = own;
    for (std::size_t g = 0; g < own.size(); ++g) {
      // Cameras that look different ways do not all see the board.
      const bool is_worse = g == kSharpnessGauge
                                ? camera.sees_board() && (own[g].fill < result.gauges[g].fill ||
                                                          !cameras_[0].sees_board())
                                : own[g].fill < result.gauges[g].fill;
      if (is_worse) result.gauges[g] = own[g];
    }
  }
  if (has_imu_) std::ranges::move(motion_.gauges(R_cam_imu_), std::back_inserter(result.gauges));
  result.is_enough = has_enough(result.gauges);
  result.advice = result.is_enough ? "That is enough: go on to solve." : next_step(result.gauges);
  result.gauges.push_back(
      {"Certainty", result.is_enough ? 1 : std::min(0.95, 1 / prediction_.excess), ""});
  return result;
}

bool Guide::has_enough(std::span<const Gauge> gauges) const {
  if (views() < (has_imu_ ? kFewestViewsWithImu : kFewestViews) || !prediction_.advice.empty())
    return false;
  // A real rig's sigmas level off at its own imperfections. Once every task is about done, more of
  // the same will not lower them, and the verdict's own limits are enough.
  const auto is_about_done = [&](const Gauge& gauge) {
    return &gauge == &gauges[kSharpnessGauge] || gauge.fill >= 0.8;
  };
  return prediction_.excess <= (std::ranges::all_of(gauges, is_about_done) ? 2 : 1);
}

std::string Guide::next_step(std::span<const Gauge> gauges) const {
  if (std::ranges::none_of(cameras_, &ViewGauges::sees_board))
    return "Bring the board into view, so that it fills a third of the image or more.";
  if (gauges[kSharpnessGauge].fill < 0.5) return gauges[kSharpnessGauge].advice;
  // One task at a time, in a fixed order, so that the sentence does not flicker.
  for (const std::span<const Gauge> tasks :
       {gauges.subspan(kFirstMotionGauge), gauges.first(kSharpnessGauge)}) {
    for (const Gauge& gauge : tasks) {
      if (gauge.fill < 1) return gauge.advice;
    }
  }
  if (!prediction_.advice.empty()) return prediction_.advice;
  return "Keep going: show the board close up and at a slant, in every part of the image.";
}

}  // namespace boresight::calib
