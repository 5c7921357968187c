#include "features/tracking/tracker.h"

#include <map>
#include <set>

#include "features/geometry/two_view.h"
#include "math/lie/so3.h"
#include "math/statistics.h"
#include "sim/example_rigs.h"
#include "sim/renderer.h"
#include "sim/room_scene.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"
#include "tests/support/matchers.h"

namespace boresight::features {
namespace {

struct Filmed {
  sim::WalkRecording walk;
  std::vector<FeatureTracks> tracks;
};

constexpr std::size_t kFirstFrame = 100;

struct Filming {
  sim::RenderOptions render;
  sim::ExposureOptions exposure;
  sim::ImuSimOptions imu;
  std::size_t dropped_frames = 0;  ///< From the fifth on.
};

/// One second of a walk through a rendered room, tracked with the calibration `believed`.
Filmed film(const Rig& rig, const Rig& believed, const Filming& filming = {}) {
  const sim::SplineMotion motion(sim::walk_round_a_room(rig.cameras[0], 7, sim::Random(1)), "");
  Filmed result{sim::simulate_walk(rig, motion, 0, {.tracks = {1}, .imu = filming.imu})};
  const sim::RoomScene scene(result.walk.truth.poses, sim::Random(1));
  std::vector<sim::Renderer> renderers;
  for (const Camera& camera : rig.cameras) renderers.emplace_back(camera, filming.render);
  const bool thermal = filming.render.sixteen_bits;
  Tracker tracker(believed, result.walk.imu.samples);
  for (std::size_t frame = kFirstFrame; frame < kFirstFrame + 20; ++frame) {
    if (frame == kFirstFrame + 5) frame += filming.dropped_frames;
    std::vector<CameraImage> images;
    for (std::size_t i = 0; i < renderers.size(); ++i) {
      const auto& [stamp, pose] = result.walk.frames[i][frame];
      const double time = to_seconds(imu_time(rig.cameras[i], stamp));
      cv::Mat image =
          renderers[i].render(scene, pose, sim::Random(frame).stream(i),
                              sim::exposure_at(rig.cameras[i], motion, time, filming.exposure));
      // Exposure that jumps; and in 16 bits, a thermal camera's narrow range.
      image.convertTo(image, -1, (frame % 2 == 0 ? 1 : 0.7) * (thermal ? 0.01 : 1),
                      thermal ? 8000 : 0);
      images.push_back({i, stamp, prepare_image(image)});
    }
    tracker.track(std::move(images));
  }
  result.tracks = tracker.take_tracks();
  return result;
}

/// The features that last the whole second must still lie on their true epipolar lines.
void expect_true_tracks(const Filmed& filmed, const Rig& rig) {
  const Lens& lens = rig.cameras[0].lens;
  const std::vector<StampedPose>& frames = filmed.walk.frames[0];
  const Mat3 essential =
      essential_matrix(frames[kFirstFrame + 19].pose.inverse() * frames[kFirstFrame].pose);
  std::vector<double> errors;
  for (const RayPair& pair :
       common_rays(lens, filmed.tracks[0].front(), lens, filmed.tracks[0].back())) {
    errors.push_back(epipolar_error(essential, pair) * lens.focal_length());
  }
  EXPECT_GT(errors.size(), 45);
  EXPECT_LT(median(errors), 0.15);
  EXPECT_GT(filmed.tracks[0].back().features.size(), 80);
}

void expect_stereo_matches(const Filmed& filmed, const Rig& rig) {
  std::vector<double> errors;
  for (std::size_t i = 0; i < filmed.tracks[0].size(); ++i) {
    for (const RayPair& pair : common_rays(rig.cameras[0].lens, filmed.tracks[0][i],
                                           rig.cameras[1].lens, filmed.tracks[1][i]))
      errors.push_back(epipolar_error(essential_matrix(rig.T_a_b(1, 0)), pair));
  }
  EXPECT_GT(errors.size(), 200);
  EXPECT_LT(median(errors) * rig.cameras[1].lens.focal_length(), 0.1);
}

TEST(Tracker, FollowsAndMatchesFeaturesInStereo) {
  const Rig rig = sim::example_rigs::stereo();
  const Filmed filmed = film(rig, rig);
  expect_true_tracks(filmed, rig);
  expect_stereo_matches(filmed, rig);
  std::set<std::pair<int, int>> cells;
  for (const Feature& feature : filmed.tracks[0].front().features)
    cells.emplace(feature.pixel.x() / 160, feature.pixel.y() / 160);
  EXPECT_EQ(cells.size(), 12);
}

TEST(Tracker, MatchesCamerasOfUnequalSize) {
  Rig rig = sim::example_rigs::stereo();
  Camera& small = rig.cameras[1];
  VecX parameters = small.lens.parameters();
  parameters.head<4>() *= 0.75;
  small.lens = small.lens.with_parameters(parameters);
  small.size = {small.size.width * 3 / 4, small.size.height * 3 / 4};
  expect_stereo_matches(film(rig, rig), rig);
}

TEST(Tracker, WorksPast180DegreesAndOnFaintSixteenBitImages) {
  const Rig rig = sim::example_rigs::fisheye();
  expect_true_tracks(film(rig, rig, {.render = {.sixteen_bits = true}}), rig);
}

TEST(Tracker, IsNotMisledByAWrongCalibration) {
  const Rig rig = sim::example_rigs::mono();
  Rig believed = rig;
  believed.cameras[0].T_cam_body = Pose{so3::exp(Vec3(0, 0, kPi))} * rig.cameras[0].T_cam_body;
  expect_true_tracks(film(rig, believed), rig);
}

TEST(Tracker, KeepsItsTracksInSoftDimVideoWhoseExposureHunts) {
  const Rig rig = sim::example_rigs::mono();
  const Filming filming{.render = {.blur_px = 2, .noise = 0.008, .shot_noise = 0.02},
                        .exposure = {.seconds = 0.02, .gain = 0.35, .swing_stops = 0.7}};
  expect_true_tracks(film(rig, rig, filming), rig);
}

TEST(Tracker, BridgesAGapDespiteABiasedGyroscopeAndAWrongTimeShift) {
  const Rig rig = sim::example_rigs::mono();
  Rig believed = rig;
  believed.cameras[0].timeshift += 0.05;
  const Filming filming{.imu = {.initial_bias = {.gyro = {0.12, -0.12, 0.12}}},
                        .dropped_frames = 8};
  expect_true_tracks(film(rig, believed, filming), rig);
}

TEST(Tracker, BlankTinyAndMissingImagesGiveNoFeatures) {
  Tracker tracker(sim::example_rigs::mono(), {});
  Stamp stamp = 0;
  for (const cv::Mat& image : {cv::Mat(480, 640, CV_8U, 7), cv::Mat(), cv::Mat(3, 3, CV_16U, 7)}) {
    tracker.track({{0, ++stamp, prepare_image(image)}});
  }
  const FeatureTracks frames = tracker.take_tracks()[0];
  ASSERT_EQ(frames.size(), 2);
  EXPECT_TRUE(frames[0].features.empty() && frames[1].features.empty());
}

}  // namespace
}  // namespace boresight::features
