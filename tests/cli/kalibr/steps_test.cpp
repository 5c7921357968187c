// The kalibr_calibrate_* programs, on simulated corners.

#include <algorithm>
#include <cstdlib>
#include <iterator>
#include <sstream>
#include <tuple>

#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/calibrations/calibration_file.h"
#include "io/text/yaml_values.h"
#include "io/trajectory_file.h"
#include "sim/example_rigs.h"
#include "tests/cli/program.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

std::vector<std::string> words_of(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

/// The first numbers that follow a label, which may stand in brackets and between commas.
VecX numbers_after(const std::string& text, const std::string& label, int count) {
  std::string rest = text.substr(text.find(label)).substr(label.size());
  std::ranges::replace_if(
      rest, [](char c) { return c == '[' || c == ']' || c == ','; }, ' ');
  const std::vector<std::string> words = words_of(rest);
  VecX numbers(count);
  for (int i = 0; i < count; ++i) numbers[i] = io::parse_number(words.at(i)).value();
  return numbers;
}

Mat3 matrix_after(const std::string& text, const std::string& label) {
  return numbers_after(text, label, 9).reshaped(3, 3).transpose();
}

/// The words of each line that has any, with "#" for every number.
std::vector<std::string> layout_of(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c == '[' || c == ']' || c == ','; }, ' ');
  std::vector<std::string> layout;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::string masked;
    for (const std::string& word : words_of(line))
      masked += io::parse_number(word) ? " #" : ' ' + word;
    if (!masked.empty()) layout.push_back(masked);
  }
  return layout;
}

class KalibrSteps : public ::testing::Test {
 protected:
  /// The recording is data/run, and the programs start in the folder above data.
  void simulate(const std::string& rig, const std::string& noise_px = "0.1") const {
    const ProgramResult run =
        run_boresight(folder.path(), {"simulate", "--data", "corners", "--rig", rig, "--seconds",
                                      "15", "--noise", noise_px, "-o", "data/run"});
    ASSERT_EQ(run.status, 0) << run.err;
  }

  /// The same for one of the example rigs, with another time shift and line delay.
  void simulate_timing(Rig rig, double timeshift, double line_delay = 0) const {
    for (Camera& camera : rig.cameras) {
      camera.timeshift = timeshift;
      camera.line_delay = line_delay;
    }
    write_chain("rig.yaml", rig);
    simulate("rig.yaml");
  }

  void write_chain(const std::string& name, const Rig& rig) const {
    folder.write(name, io::calibration_files({rig}, "kalibr").front().content);
  }

  ProgramResult step(const std::string& name, const std::string& flags) const {
    return Program(folder.path(),
                   words_of("--bag data/run --target data/run/truth/target.yaml " + flags), "",
                   "kalibr_calibrate_" + name)
        .wait();
  }

  ProgramResult cameras(const std::string& flags) const { return step("cameras", flags); }

  ProgramResult imu(const std::string& flags) const {
    return step("imu_camera", "--imu data/run/truth/imu.yaml " + flags);
  }

  std::string result(const std::string& ending) const {
    return read_file(folder / ("data/run-" + ending));
  }

  Rig rig_in(const std::string& file) const { return io::read_calibration(folder / file).rig; }

  /// Compares a pose file with the simulated path. The board's place in the world drops out of
  /// the motion between two rows.
  void expect_poses_follow_the_imu() const {
    Findings findings;
    const PoseTrack truth = io::read_trajectory(folder / "data/run/truth/trajectory.txt", findings);
    const std::vector<std::string> rows = words_of(result("poses-imucam-imu0.csv"));
    std::vector<Pose> found;
    std::vector<Pose> expected;
    for (const std::string& row : {rows.at(rows.size() / 2), rows.at(rows.size() - 20)}) {
      const VecX values = numbers_after(row, ",", 7);
      found.push_back({so3::from_quaternion(values.tail<4>()).transpose(), values.head<3>()});
      const Stamp stamp = std::stoll(row);
      const auto& [at, T_world_imu] = *std::ranges::min_element(
          truth.poses, {}, [&](const StampedPose& pose) { return std::abs(pose.stamp - stamp); });
      expected.push_back(T_world_imu);
    }
    EXPECT_THAT(found[0].inverse() * found[1],
                PoseNear(expected[0].inverse() * expected[1], 1.0, 0.01));
  }

  TempFolder folder;
};

constexpr const char* kStereoFlags =
    "--topics /cam0/image_raw /cam1/image_raw --models pinhole-radtan pinhole-radtan ";
constexpr const char* kMonoFlags = "--topics /cam0/image_raw --models pinhole-radtan ";

TEST_F(KalibrSteps, BothFindTheTruthAndWriteItBesideTheBag) {
  simulate("stereo");
  const Rig truth = rig_in("data/run/truth/camchain.yaml");
  const ProgramResult first = cameras(kStereoFlags);
  ASSERT_EQ(first.status, 0) << first.out << first.err;
  EXPECT_EQ(first.err, "");
  const Rig chain = rig_in("data/run-camchain.yaml");
  EXPECT_FALSE(chain.has_imu());
  EXPECT_THAT(chain.T_a_b(1, 0), PoseNear(truth.T_a_b(1, 0), 0.1, 5e-4));
  const std::string lenses = result("results-cam.txt");
  EXPECT_THAT(numbers_after(lenses, "projection:", 4),
              MatrixNear(Vec<4>(421.3, 420.1, 324.6, 235.2), 1.0));
  // The rig's rotation vector is (0.006, -0.014, 0.004), and JPL's quaternion has minus half of it.
  EXPECT_THAT(numbers_after(lenses, " q:", 4), MatrixNear(Vec<4>(-0.003, 0.007, -0.002, 1), 1e-3));

  const ProgramResult second = imu("--cam data/run-camchain.yaml --export-poses");
  ASSERT_EQ(second.status, 0) << second.out << second.err;
  const Rig rig = rig_in("data/run-camchain-imucam.yaml");
  EXPECT_EQ(rig.cameras[1].lens.parameters(), chain.cameras[1].lens.parameters());
  EXPECT_THAT(rig.cameras[1].T_cam_body, PoseNear(truth.cameras[1].T_cam_body, 0.15, 3e-3));
  EXPECT_NEAR(rig.cameras[1].timeshift, 0.0062, 2e-4);
  const std::string text = result("results-imucam.txt");
  const Mat4 T_cam_imu = truth.cameras[0].T_cam_body.matrix();
  EXPECT_THAT(numbers_after(text, "(imu0 to cam0):", 16).reshaped(4, 4).transpose().eval(),
              MatrixNear(T_cam_imu, 3e-3));
  EXPECT_NEAR(numbers_after(text, "t_cam + shift)", 1)[0], 0.0062, 2e-4);
  // Noise of 0.1 px on each axis has a mean length of 0.1 sqrt(pi / 2).
  EXPECT_NEAR(numbers_after(text, "(cam0) [px]:     mean", 1)[0], 0.125, 0.01);

  const io::YamlNode imu0 = io::YamlNode::load(folder / "data/run-imu.yaml")["imu0"];
  EXPECT_EQ(imu0["model"].text(), "calibrated");
  EXPECT_EQ(imu0["rostopic"].text(), "/imu0");
  EXPECT_TRUE(io::read_matrix(imu0["T_i_b"], 4, 4).isIdentity());
  expect_poses_follow_the_imu();
  // The recording; five files of the first step; seven of the second.
  EXPECT_EQ(io::list_folder(folder / "data").size(), 1 + 5 + 7);
}

TEST_F(KalibrSteps, TheTextsAgreeWithThoseThatKalibrWroteForTheSameRig) {
  SKIP_WITHOUT_SHARED_DATA();
  const std::string theirs = shared_data(
      "formats/kalibr/bhushanap+kalibr_calibration/cam_imu/dynamic2023-08-02-18-59-52-filtered-");
  simulate(theirs + "camchain-imucam.yaml");
  ASSERT_EQ(cameras("--topics /left_camera/image_raw /right_camera/image_raw "
                    "--models pinhole-radtan pinhole-radtan")
                .status,
            0);
  ASSERT_EQ(imu("--cams data/run/truth/camchain.yaml").status, 0);
  const auto expect_same = [&](const std::string& file, const std::string& label, int count) {
    EXPECT_EQ(layout_of(result(file)), layout_of(read_file(theirs + file)));
    EXPECT_THAT(numbers_after(result(file), label, count),
                MatrixNear(numbers_after(read_file(theirs + file), label, count), 3e-3))
        << label;
  };
  expect_same("results-cam.txt", " q:", 4);
  expect_same("results-cam.txt", " t:", 3);
  expect_same("results-imucam.txt", "(cam1 to imu0):", 16);
  expect_same("results-imucam.txt", "(cam0 to cam1):", 16);
}

TEST_F(KalibrSteps, TopicsTimesAndFrequencyChooseTheFrames) {
  simulate("stereo");
  const ProgramResult swapped = cameras(
      "--topics /cam1/image_raw /cam0/image_raw --models pinhole-radtan pinhole-radtan "
      "--bag-from-to 2.02 12.02 --bag-freq 5");
  ASSERT_EQ(swapped.status, 0) << swapped.out << swapped.err;
  EXPECT_THAT(swapped.out, ::testing::ContainsRegex("of 5[01] frames"));
  const Rig chain = rig_in("data/run-camchain.yaml");
  EXPECT_EQ(chain.cameras[0].topic, "/cam1/image_raw");
  EXPECT_NEAR(chain.T_a_b(1, 0).t.x(), 0.11, 1e-3);

  // The IMU's step takes its cameras from the chain.
  ASSERT_EQ(cameras("--topics /cam1/image_raw --models pinhole-radtan").status, 0);
  ASSERT_EQ(imu("--cams data/run-camchain.yaml").status, 0);
  const Rig rig = rig_in("data/run-camchain-imucam.yaml");
  ASSERT_EQ(rig.cameras.size(), 1);
  EXPECT_THAT(rig.cameras[0].T_cam_body,
              PoseNear(rig_in("data/run/truth/camchain.yaml").cameras[1].T_cam_body, 0.15, 3e-3));
  EXPECT_THAT(cameras("--topics /cam2/image_raw --models ds-none").err,
              HasSubstr("/cam2/image_raw"));
}

TEST_F(KalibrSteps, AModelsOwnParametersComeBeforeTheFocalLength) {
  folder.write("ds.yaml",
               "cam0:\n  camera_model: ds\n  intrinsics: [-0.2, 0.58, 250.0, 251.0, 320.0, 240.0]\n"
               "  distortion_model: none\n  distortion_coeffs: []\n  resolution: [640, 480]\n");
  simulate("ds.yaml");
  ASSERT_EQ(cameras("--topic /cam0/image_raw --model ds-none").status, 0);
  const VecX intrinsics = numbers_after(result("camchain.yaml"), "intrinsics:", 6);
  EXPECT_NEAR(intrinsics[4], 320, 1);
  EXPECT_THAT(numbers_after(result("results-cam.txt"), "projection:", 6),
              MatrixNear(intrinsics, 1e-7));
  EXPECT_THAT(result("results-cam.txt"), HasSubstr("distortion: [] +- []"));
}

TEST_F(KalibrSteps, EachFlagThatIsNotCarriedOutIsAnswered) {
  simulate("mono");
  const std::string flags = kMonoFlags;
  const ProgramResult noticed =
      cameras(flags + "--mi-tol -1 --dont-show-report --approx-sync 0.02 -o out");
  EXPECT_EQ(noticed.status, 0);
  EXPECT_THAT(noticed.err, HasSubstr("notice: --mi-tol has no effect"));
  EXPECT_THAT(noticed.err, HasSubstr("notice: --dont-show-report has no effect"));
  EXPECT_THAT(noticed.out, HasSubstr("Verdict: pass"));

  const ProgramResult warned = cameras(flags + "--no-outliers-removal -o out");
  EXPECT_THAT(warned.err, HasSubstr("warning: --no-outliers-removal is not honoured"));
  EXPECT_THAT(warned.out, HasSubstr("Verdict: warn"));
  EXPECT_THAT(read_file(folder / "out/run-summary-cam.json"), HasSubstr("flag-not-honoured"));

  const ProgramResult refused = imu("--cams out/run-camchain.yaml --perform-synchronization");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("--perform-synchronization is not supported"));
  EXPECT_EQ(io::list_folder(folder / "data").size(), 1);
}

TEST_F(KalibrSteps, EachImuGetsItsModelAndItsPlace) {
  simulate("mono");
  std::filesystem::copy(folder / "data/run/mav0/imu0", folder / "data/run/mav0/imu1");
  std::filesystem::remove(folder / "data/run/mav0/imu1/sensor.yaml");
  std::string noise = read_file(folder / "data/run/truth/imu.yaml");
  folder.write("second.yaml", noise.replace(noise.find("/imu0"), 5, "/imu1"));
  const ProgramResult run = imu(
      "second.yaml --cams data/run/truth/camchain.yaml --imu-models calibrated scale-misalignment");
  ASSERT_EQ(run.status, 0) << run.out << run.err;
  const io::YamlNode imus = io::YamlNode::load(folder / "data/run-imu.yaml");
  EXPECT_EQ(imus["imu0"]["model"].text(), "calibrated");
  EXPECT_EQ(imus["imu1"]["model"].text(), "scale-misalignment");
  EXPECT_NEAR(imus["imu1"]["time_offset"].number(), 0, 1e-4);
}

TEST_F(KalibrSteps, TheTextHasEachImusModelAndMatrices) {
  simulate("mono");
  std::string noise = read_file(folder / "data/run/truth/imu.yaml");
  folder.write("second.yaml", noise.replace(noise.find("/imu0"), 5, "/imu1"));
  // The second IMU rides on the same motion. Its gyroscope is turned by 0.0283 rad about z.
  const std::string truth =
      "gyroscopes:\n"
      "  M: [[1.02, 0, 0], [0.01, 0.98, 0], [-0.015, 0.005, 1.01]]\n"
      "  A: [[0.002, 0, 0], [0, 0, -0.001], [0, 0.003, 0]]\n"
      "  C_gyro_i: [[0.9996, -0.0283, 0], [0.0283, 0.9996, 0], [0, 0, 1]]\n"
      "accelerometers:\n"
      "  M: [[0.99, 0, 0], [-0.01, 1.015, 0], [0.02, 0.01, 1.005]]\n"
      "  rx_i: [0, 0, 0]\n  ry_i: [0.02, 0, 0]\n  rz_i: [0, -0.03, 0]\n";
  folder.write("skewed.yaml", noise + truth);
  ASSERT_EQ(run_boresight(folder.path(), words_of("simulate --data corners --rig mono --seconds 15 "
                                                  "--imu skewed.yaml -o other"))
                .status,
            0);
  std::filesystem::copy(folder / "other/mav0/imu0", folder / "data/run/mav0/imu1");
  const ProgramResult run =
      imu("second.yaml --cams data/run/truth/camchain.yaml "
          "--imu-models calibrated scale-misalignment-size-effect");
  ASSERT_EQ(run.status, 0) << run.out << run.err;

  const std::string text = result("results-imucam.txt");
  EXPECT_THAT(text, HasSubstr("Accelerometer error (imu1) [m/s^2]: mean"));
  const std::size_t second_at = text.find("IMU1:");
  ASSERT_NE(second_at, std::string::npos) << text;
  EXPECT_THAT(text.substr(0, second_at), HasSubstr("Model: calibrated\n"));
  EXPECT_THAT(text.substr(0, second_at), Not(HasSubstr("C_gyro_i")));
  const std::string second = text.substr(second_at);
  EXPECT_THAT(second, HasSubstr("Model: scale-misalignment-size-effect\n"));
  EXPECT_THAT(second, HasSubstr("T_ib (imu0 to imu1)"));
  for (const auto& [printed, stated, tolerance] :
       {std::tuple("Gyroscope: \n    M:", "gyroscopes:\n  M:", 2e-3),
        {"A [(rad/s)/(m/s^2)]:", "A:", 3e-4},
        {"C_gyro_i:", "C_gyro_i:", 2e-3},
        {"Accelerometer: \n    M:", "accelerometers:\n  M:", 2e-3}})
    EXPECT_THAT(matrix_after(second, printed), MatrixNear(matrix_after(truth, stated), tolerance))
        << printed;
  EXPECT_THAT(numbers_after(second, "ry_i [m]:", 3), MatrixNear(Vec3(0.02, 0, 0), 4e-3));
  EXPECT_THAT(numbers_after(second, "rz_i [m]:", 3), MatrixNear(Vec3(0, -0.03, 0), 4e-3));
}

TEST_F(KalibrSteps, WithNoTimeCalibrationTheShiftIsZeroAndNotWritten) {
  const Rig truth = sim::example_rigs::stereo();
  simulate_timing(truth, 2e-4);
  const ProgramResult run = imu("--cams rig.yaml --no-time-calibration");
  ASSERT_EQ(run.status, 0) << run.out << run.err;
  EXPECT_THAT(run.out, HasSubstr("Verdict: pass"));
  EXPECT_NEAR(numbers_after(run.out, "the recording puts it at", 1)[0], 0.2, 0.1);
  EXPECT_THAT(result("camchain-imucam.yaml"), Not(HasSubstr("timeshift")));
  EXPECT_THAT(rig_in("data/run-camchain-imucam.yaml").cameras[1].T_cam_body,
              PoseNear(truth.cameras[1].T_cam_body, 0.15, 3e-3));
  for (const Camera& camera : rig_in("data/run-calibration-imucam.yaml").cameras)
    EXPECT_EQ(camera.timeshift, 0);
}

TEST_F(KalibrSteps, WithNoTimeCalibrationATrueShiftIsNoSuccess) {
  simulate("mono");
  const ProgramResult failed = imu("--cams data/run/truth/camchain.yaml --no-time-calibration");
  EXPECT_EQ(failed.status, 3) << failed.out << failed.err;
  EXPECT_THAT(failed.out, HasSubstr("fail [wrong-timeshift]"));
  EXPECT_NEAR(numbers_after(failed.err, "the recording puts it at", 1)[0], 6.2, 0.2);
  EXPECT_THAT(result("camchain-imucam.yaml"), ::testing::StartsWith("# FAILED"));

  simulate_timing(sim::example_rigs::mono(), -0.4);
  const ProgramResult refused = imu("--cams rig.yaml --no-time-calibration");
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr("-0.400 s, which is too far from zero"));
}

TEST_F(KalibrSteps, RecomputingTheChainMendsItsPosesAndKeepsItsLenses) {
  simulate("stereo");
  const Rig truth = sim::example_rigs::stereo();
  Rig knocked = truth;
  knocked.cameras[1].T_cam_body =
      Pose{so3::exp(Vec3(0, 0.02, 0)), Vec3(0.005, 0, 0)} * truth.cameras[1].T_cam_body;
  write_chain("knocked.yaml", knocked);
  const std::string flags = "--cams knocked.yaml --recompute-camera-chain-extrinsics";
  const ProgramResult run = imu(flags);
  ASSERT_EQ(run.status, 0) << run.out << run.err;
  EXPECT_THAT(run.out, HasSubstr("info [different-stereo-rotation]"));
  const Rig rig = rig_in("data/run-camchain-imucam.yaml");
  EXPECT_THAT(rig.T_a_b(1, 0), PoseNear(truth.T_a_b(1, 0), 0.02, 3e-4));
  for (const std::size_t i : {0, 1}) {
    EXPECT_EQ(rig.cameras[i].lens.parameters(), truth.cameras[i].lens.parameters());
    EXPECT_THAT(rig.cameras[i].T_cam_body, PoseNear(truth.cameras[i].T_cam_body, 0.15, 3e-3));
  }

  // The lenses are still tested.
  VecX longer = truth.cameras[1].lens.parameters();
  longer.head<2>() *= 1.02;
  knocked.cameras[1].lens = Lens("pinhole-radtan", longer);
  write_chain("knocked.yaml", knocked);
  EXPECT_THAT(imu(flags).out, HasSubstr("fail [wrong-focal-length]"));
}

TEST_F(KalibrSteps, TheRollingShutterProgramFindsTheLineDelay) {
  simulate_timing(sim::example_rigs::mono(), 0, 4e-5);
  const std::string flags = "--topic /cam0/image_raw --frame-rate 20 --inverse-feature-variance 1 ";
  const ProgramResult run = step("rs_cameras", flags + "--model pinhole-radtan-rs");
  ASSERT_EQ(run.status, 0) << run.out << run.err;
  EXPECT_NEAR(numbers_after(run.out, "LineDelay:", 1)[0], 4e-5, 1e-6);
  EXPECT_THAT(numbers_after(run.out, "Intrinsics:", 4),
              MatrixNear(Vec<4>(421.3, 420.1, 324.6, 235.2), 1.0));
  EXPECT_NEAR(numbers_after(result("camchain.yaml"), "line_delay:", 1)[0], 4e-5, 1e-6);

  const ProgramResult global = step("rs_cameras", flags + "--model pinhole-radtan");
  EXPECT_THAT(global.out, ::testing::AllOf(HasSubstr("Intrinsics:"), Not(HasSubstr("LineDelay"))));
  EXPECT_THAT(result("camchain.yaml"), Not(HasSubstr("line_delay")));

  const ProgramResult sparse = step("rs_cameras", flags + "--model pinhole-radtan-rs --bag-freq 4");
  EXPECT_EQ(sparse.status, 1);
  EXPECT_THAT(sparse.err, HasSubstr("to show a line delay"));
}

TEST_F(KalibrSteps, AWrongCommandLineExitsWithTwoAndNamesTheSlip) {
  const std::string mono = kMonoFlags;
  for (const auto& [flags, complaint] : std::vector<std::pair<std::string, std::string>>{
           {"--topics /a /b --models ds-none", "one model for each topic"},
           {"--topics /a --models pinhole", "one of pinhole-radtan"},
           {"--models ds-none", "--topics"},
           {mono + "--bag-from-to 5", "a start and a later end"},
           {mono + "--bag-from-to 5 2", "a start and a later end"},
           {mono + "--bag-f 4", "could be --bag-from-to or --bag-freq"},
           {mono + "--topics /b", "--topics is given twice"},
           {mono + "--colour", "no option '--colour'"}}) {
    const ProgramResult run = cameras(flags);
    EXPECT_EQ(run.status, 2) << flags;
    EXPECT_THAT(run.err, HasSubstr(complaint));
    EXPECT_THAT(run.err, HasSubstr("See 'kalibr_calibrate_cameras --help'"));
  }
}

TEST_F(KalibrSteps, AFailedCalibrationIsMarkedAndNotBuiltOn) {
  simulate("mono", "3");
  const ProgramResult failed = cameras(kMonoFlags);
  EXPECT_EQ(failed.status, 3) << failed.out << failed.err;
  EXPECT_THAT(failed.err, HasSubstr("CALIBRATION FAILED"));
  EXPECT_THAT(result("camchain.yaml"), ::testing::StartsWith("# FAILED"));
  const ProgramResult next = imu("--cams data/run-camchain.yaml");
  EXPECT_EQ(next.status, 1);
  EXPECT_THAT(next.err, HasSubstr("run-camchain.yaml: the calibration of these cameras failed"));
}

TEST_F(KalibrSteps, AMissingSensorIsAnErrorAndNothingIsWritten) {
  simulate("mono");
  EXPECT_EQ(cameras(kStereoFlags).status, 1);
  std::filesystem::remove_all(folder / "data/run/mav0/imu0");
  const ProgramResult run = imu("--cams data/run/truth/camchain.yaml");
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, HasSubstr("data/run"));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / "data"), {}), 1);
}

}  // namespace
}  // namespace boresight::cli
