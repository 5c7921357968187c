// A camera's own file, from the command line.

#include <fmt/format.h>

#include <opencv2/core/mat.hpp>

#include "io/calibrations/calibration_file.h"
#include "sim/board_recording.h"
#include "sim/board_scene.h"
#include "sim/example_rigs.h"
#include "sim/renderer.h"
#include "tests/cli/program.h"
#include "tests/io/device_writers.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

/// Raw frames, each made of narrow bands that are rendered at their own times.
std::string rolling_shutter_frames(const sim::BoardRecording& recording) {
  constexpr int kBandRows = 4;
  const Camera& camera = recording.rig.cameras[0];
  const std::vector<StampedPose>& frames = recording.cameras[0].frames;
  const sim::BoardScene scene(recording.board, recording.T_world_board);
  const auto [width, height] = camera.size;
  std::string pixels(frames.size() * width * height, '\0');
  for (int top = 0; top < height; top += kBandRows) {
    Camera band = camera;
    band.size.height = kBandRows;
    band.lens = camera.lens.with_parameters(camera.lens.parameters() -
                                            top * VecX::Unit(camera.lens.parameters().size(), 3));
    const sim::Renderer renderer(band, {.vignette = 0});
    const Stamp lag = to_nanoseconds(camera.row_lag(Vec2(0, top + (kBandRows - 1) / 2.0)));
    for (std::size_t i = 0; i < frames.size(); ++i) {
      const Pose T_world_cam =
          recording.T_world_board * recording.T_cam_board(0, frames[i].stamp + lag).inverse();
      const cv::Mat rows = renderer.render(scene, T_world_cam, sim::Random(top).stream(i));
      std::copy_n(rows.ptr<char>(), rows.total(), &pixels[(i * height + top) * width]);
    }
  }
  return pixels;
}

/// With an accelerometer at half the gyroscope's rate, and a readout that is stated roughly.
void write_gopro_file(const TempFolder& folder, const sim::BoardRecording& recording) {
  constexpr double kExposure = 0.002;
  const Camera& camera = recording.rig.cameras[0];
  io::GoProLog log{.order = "XzY",
                   .readout_ms = static_cast<float>(1050 * camera.line_delay * camera.size.height)};
  const Stamp power_on = recording.start - to_nanoseconds(80);
  for (const auto& [stamp, gyro, accel] : recording.imu.samples) {
    log.gyro.push_back({stamp - power_on, gyro});
    if (log.gyro.size() % 2 == 1) log.accel.push_back({stamp - power_on, accel});
  }
  for (const StampedPose& frame : recording.cameras[0].frames)
    log.frames.push_back(frame.stamp - power_on - to_nanoseconds(kExposure / 2));
  log.exposures.assign(log.frames.size(), kExposure);
  io::run_ffmpeg(fmt::format(
      "-f rawvideo -pix_fmt gray -s {}x{} -r 20 -i '{}' -c:v libx264 -preset veryfast -crf 17 "
      "-pix_fmt yuv420p '{}'",
      camera.size.width, camera.size.height,
      folder.write("raw", rolling_shutter_frames(recording)).native(),
      (folder / "GX010001.MP4").native()));
  io::add_data_track(folder / "GX010001.MP4", "gpmd", log.payloads(), log.settings());
}

TEST(DeviceFiles, AGoProsFileAloneGivesItsCalibration) {
  const TempFolder folder;
  Rig truth = sim::example_rigs::mono();
  Camera& camera = truth.cameras[0];
  camera.line_delay = 0.015 / camera.size.height;
  const ImuNoise noise = truth.imus[0].noise.emplace(ImuNoise{.rate_hz = 400});
  write_gopro_file(
      folder, sim::simulate_board_recording(truth, {}, {.motion = {25}, .frames = {{20, 0.1}}}));

  const ProgramResult run =
      run_boresight(folder.path(), {"calibrate", "GX010001.MP4", "-o", "out"});
  ASSERT_EQ(run.status, 0) << run.out << run.err;
  const Rig rig = io::read_calibration(folder / "out/calibration.yaml").rig;
  const Camera& found = rig.cameras.at(0);
  EXPECT_THAT(found.T_cam_body * camera.T_cam_body.inverse(), PoseNear(Pose(), 0.05, 0.002));
  EXPECT_NEAR(found.timeshift, camera.timeshift, 3e-4);
  EXPECT_NEAR(found.line_delay / camera.line_delay, 1, 0.01);
  // Every other sample of a white noise has twice its power density.
  EXPECT_NEAR(rig.imus.at(0).noise.value().accel_density / noise.accel_density, std::sqrt(2), 0.1);
}

TEST(DeviceFiles, StatedStabilisationIsNamedAndNothingIsCalibrated) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  const std::string video = shared_data("devices/gopro-mp4/max-heromode.mp4");
  const ProgramResult inspected = run_boresight(folder.path(), {"inspect", video});
  EXPECT_EQ(inspected.status, 0);
  EXPECT_THAT(inspected.out, testing::HasSubstr("warn [stabilised]"));
  const ProgramResult run = run_boresight(folder.path(), {"calibrate", video, "-o", "out"});
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out + run.err, testing::HasSubstr("[stabilised]"));
}

}  // namespace
}  // namespace boresight::cli
