#include "jobs/steps/validation.h"

#include "math/lie/so3.h"
#include "sim/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/walks.h"

namespace boresight::jobs {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::Property;
using vio::Validation;

Validation validate_on(const Rig& rig, const sim::WalkRecording& recording,
                       std::string_view estimator) {
  return validate({rig, recording.tracks, recording.imu.samples}, {},
                  &vio::find_estimator(estimator), {&recording.truth})
      .front();
}

TEST(Validation, NeitherTheEstimatorNorTheStatedNoiseMovesAParameter) {
  Rig rig = sim::example_rigs::mono();
  const sim::WalkRecording recording = walk(rig, 15);
  rig.cameras[0].T_cam_body.t.y() += 0.06;
  const Validation first = validate_on(rig, recording, "msckf");
  EXPECT_THAT(failures(first.findings), Contains("wrong-translation"));
  rig.imus[0].noise->gyro_density *= 5;
  rig.imus[0].noise->accel_density /= 5;
  const Validation second = validate_on(rig, recording, "window");
  EXPECT_FALSE(second.online.calibrations.empty());
  EXPECT_THAT(second.refit.refined.value().rig.cameras[0].T_cam_body,
              PoseNear(first.refit.refined.value().rig.cameras[0].T_cam_body, 1e-5, 1e-9));
}

TEST(Validation, AllEstimatorsAgreeOnATrueCalibrationAndSurviveNonsense) {
  const Rig rig = sim::example_rigs::mono();
  sim::WalkRecording recording = walk(rig, 20);
  const auto run_all = [&] {
    return validate({rig, recording.tracks, recording.imu.samples}, {}, nullptr,
                    {&recording.truth});
  };
  const std::vector<Validation> runs = run_all();
  ASSERT_EQ(runs.size(), 4);
  for (const Validation& run : runs)
    EXPECT_LT(run.errors.value().position_rmse, 0.03) << run.estimator;
  EXPECT_THAT(runs[0].findings, ElementsAre(Property(&Finding::code, "estimator-left-out")));

  recording.imu.samples[1500].accel.x() = 1e200;
  for (const Validation& run : run_all()) {
    EXPECT_THAT(failures(run.findings), Contains("diverged")) << run.estimator;
    for (const StampedPose& at : run.trajectory().poses) ASSERT_TRUE(at.pose.matrix().allFinite());
  }
}

TEST(Validation, StereoAloneNavigatesAndTestsWhatItCan) {
  Rig rig = sim::example_rigs::stereo();
  sim::WalkRecording recording = walk(rig, 15);
  rig.imus.clear();
  recording.imu.samples.clear();
  const Validation sound = validate_on(rig, recording, "window");
  EXPECT_LT(sound.errors.value().position_rmse, 0.03);
  EXPECT_THAT(sound.findings, ElementsAre(Property(&Finding::code, "stereo-alone")));
  rig.cameras[1].T_cam_body =
      Pose{so3::exp(Vec3(0, to_radians(1.5), 0))} * rig.cameras[1].T_cam_body;
  EXPECT_THAT(failures(validate_on(rig, recording, "window").findings),
              Contains("wrong-stereo-rotation"));
}

}  // namespace
}  // namespace boresight::jobs
