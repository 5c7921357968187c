// The files that devices come with, and those of the programs that follow them.

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "io/base/strings.h"
#include "io/calibrations/device_match.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

using test::FailsWith;
using test::MatrixNear;
using test::PoseNear;

std::string device_sample(const std::string& name) {
  return test::read_file(test::source_path("tests/io/samples/calibrations/" + name));
}

LoadedCalibration load_device_text(std::string_view text, std::string_view name = "device.txt") {
  const test::TempFolder folder;
  const std::filesystem::path file = folder.write(name, text);
  return load_calibration_files({&file, 1});
}

Camera first_sample_camera(const std::string& name) {
  return load_device_text(device_sample(name)).calibration.rig.cameras.at(0);
}

std::string with_all(const std::string& text, const char* pattern, const char* replacement) {
  return std::regex_replace(text, std::regex(pattern), replacement);
}

std::string as_utf16(std::string_view ascii) {
  std::string wide = "\xFF\xFE";
  for (const char c : ascii) wide += {c, '\0'};
  return wide;
}

void expect_same_cameras(const std::string& variant, const std::string& original) {
  SCOPED_TRACE(printable(variant.substr(0, 60)));
  const LoadedCalibration loaded = load_device_text(variant);
  const Rig truth = load_device_text(original).calibration.rig;
  EXPECT_EQ(verdict_of(loaded.findings), Verdict::kPass);
  ASSERT_EQ(loaded.calibration.rig.cameras.size(), truth.cameras.size());
  for (std::size_t i = 0; i < truth.cameras.size(); ++i) {
    const Camera& camera = loaded.calibration.rig.cameras[i];
    EXPECT_THAT(camera.lens.parameters(), MatrixNear(truth.cameras[i].lens.parameters(), 0));
    EXPECT_THAT(camera.T_cam_body, PoseNear(truth.cameras[i].T_cam_body, 1e-12, 1e-12));
  }
}

TEST(ZedFile, GivesItsLargestModeOrTheOneThatIsChosen) {
  LoadedCalibration loaded = load_device_text(device_sample("zed.conf"));
  const std::vector<Camera>& cameras = loaded.calibration.rig.cameras;
  EXPECT_EQ(cameras.at(0).size, (ImageSize{2208, 1242}));
  EXPECT_THAT(
      cameras.at(1).T_cam_body,
      PoseNear(Pose{so3::exp(Vec3(-0.003, 0.008, 0.001)), {-0.1198, 0.0003, 0}}, 1e-9, 1e-12));
  for (const char* name : {"hd", "1280x720"}) {
    choose_mode(loaded, "2K");
    choose_mode(loaded, name);
    EXPECT_EQ(cameras.at(1).lens.parameters()[0], 698.25);
    EXPECT_EQ(cameras.at(1).T_cam_body.t.z(), -0.0005);
  }
  EXPECT_THAT([&] { choose_mode(loaded, "VGA"); }, FailsWith("2K (2208 x 1242), HD (1280 x 720)"));
}

TEST(ZedFile, TakesTheDistortionFromItsOwnSectionIfThereIsOne) {
  const auto lens_with = [](const char* terms) {
    return load_device_text(fmt::format("{0}[LEFT_DISTO]\n{1}[RIGHT_DISTO]\n{1}",
                                        device_sample("zed.conf"), terms))
        .calibration.rig.cameras[0]
        .lens;
  };
  const Lens rational = lens_with("k1=1\nk2=2\nk3=3\nk4=4\nk5=5\nk6=6\np1=0.007\np2=0.008\n");
  EXPECT_THAT(rational.parameters().tail(8).eval(),
              MatrixNear((Vec<8>{1, 2, 0.007, 0.008, 3, 4, 5, 6}), 0));
  EXPECT_EQ(lens_with("k1=0.1\nk2=0.02\nk3=0\nk4=0.001\n").model(), "pinhole-equi");
}

TEST(ZedFile, IsReadAsPeopleSaveIt) {
  const std::string text = device_sample("zed.conf");
  std::string capitals = text;
  for (char& c : capitals) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  for (const std::string& variant :
       {as_utf16(with_all(text, "\n", "\r\n")), "\xEF\xBB\xBF" + text, with_all(text, "\n", "\r"),
        to_lower(text), capitals, with_all(text, "\\.", ","), with_all(text, "=", " = "),
        with_all(capitals, "=", ": "), with_all(text, "=", "\t"), with_all(text, "-", "\u2212"),
        with_all(text, "=(.*)", "=\"$1\" ; note"), "# K\xF6ln\nOur camera\n" + text})
    expect_same_cameras(variant, text);
}

TEST(ZedFile, SaysWhatIsMissingOrWrong) {
  const std::string text = device_sample("zed.conf");
  const auto reading = [&](const char* pattern, const char* replacement) {
    return [=] { return load_device_text(with_all(text, pattern, replacement)); };
  };
  EXPECT_THAT(reading("RX_2K.*", ""), FailsWith("[STEREO]", "'RX_2K' is missing"));
  EXPECT_THAT(reading("fy=1400.75", "fy=n/a"), FailsWith("line 3", "'n/a'"));
  EXPECT_THAT(reading("fy=1400.75", "fx=1"), FailsWith("line 3", "another value"));
  EXPECT_THAT(reading("STEREO", "OTHER"), FailsWith("no section [STEREO]"));
  EXPECT_THAT(reading("Baseline=", "Baseline=-"), FailsWith("above 0"));
  // Damage to a mode that is not the largest costs that mode alone.
  EXPECT_EQ(verdict_of(reading("RX_HD.*", "")().findings), Verdict::kWarn);
}

TEST(OakFile, FollowsItsChainFromTheLeftCamera) {
  const Rig rig = load_device_text(device_sample("oak.json")).calibration.rig;
  ASSERT_EQ(rig.cameras.size(), 3);
  EXPECT_FALSE(rig.has_imu());
  EXPECT_EQ(rig.cameras[2].name, "rgb");
  const Pose T_right_left{so3::exp(Vec3(0, 0.02, 0)), {-0.0746, 0.0003, -0.0004}};
  const Pose T_rgb_right{so3::exp(Vec3(0.01, 0, 0)), {0.037, 0.0005, 0.0002}};
  EXPECT_THAT(rig.cameras[1].T_cam_body, PoseNear(T_right_left, 1e-5, 1e-9));
  EXPECT_THAT(rig.cameras[2].T_cam_body, PoseNear(T_rgb_right * T_right_left, 1e-5, 1e-8));
}

TEST(OakFile, IsReadAsPeopleSaveIt) {
  const std::string text = device_sample("oak.json");
  for (const std::string& variant :
       {as_utf16(with_all(text, "\n", "\r\n")), "\xEF\xBB\xBF" + text, with_all(text, "\n", "\r"),
        with_all(text, "\\s", ""), with_all(text, "  ", "\t"), "// Our camera\n/* { */" + text,
        with_all(text, "(\\d)\\]", "$1,]"), with_all(text, ": (\\d+),", ": \"$1\","),
        with_all(text, ": (\\d+),", ": $1.0,"),
        with_all(text, "TEST", "K\xF6ln // \\\" \\ud83d\\ude00 #[")})
    expect_same_cameras(variant, text);
}

TEST(JsonFiles, HaveLimitsAndBlameALine) {
  const auto reading = [](const std::string& value) {
    return [=] { load_device_text("{\n\"cameraData\": " + value + "}"); };
  };
  EXPECT_THAT(reading(std::string(100'000, '[')), FailsWith("limit of 32 levels"));
  EXPECT_THAT(reading(std::string(5 << 20, ' ') + "[]"), FailsWith("4 MiB"));
  EXPECT_THAT(reading("[NaN]"), FailsWith("line 2", "not valid JSON"));
  EXPECT_THAT(reading("[1e999]"), FailsWith("too large"));
  EXPECT_THAT(reading("[[1, {\"width\": \""), FailsWith("ends too soon"));
  EXPECT_THAT(reading("[[1]]"), FailsWith("line 2, cameraData[0]"));
}

TEST(JsonFiles, AnswerAnyValueOfTheWrongKindWithAnErrorOrARig) {
  const test::TempFolder folder;
  Calibration ours = load_device_text(device_sample("oak.json")).calibration;
  ours.rig.imus.emplace_back();
  int refused = 0;
  for (const std::string name :
       {"oak.json", "gyroflow.json", "spectacular.json", "openicc.json", "rig.edex"}) {
    const nlohmann::json whole = nlohmann::json::parse(device_sample(name));
    std::set<std::string> places;
    const nlohmann::json leaves = whole.flatten();
    for (const auto& leaf : leaves.items()) {
      // Of a list of numbers, the first stands for all.
      for (nlohmann::json::json_pointer at(leaf.key()); !at.empty(); at = at.parent_pointer()) {
        if (!whole[at].is_number() || parse_integer(at.back()).value_or(0) == 0)
          places.insert(at.to_string());
      }
    }
    for (const std::string& place : places) {
      for (const char* wrong : {"null", "\"x\"", "[]", "{}", "-1", "1e300"}) {
        nlohmann::json changed = whole;
        changed[nlohmann::json::json_pointer(place)] = nlohmann::json::parse(wrong);
        const std::filesystem::path file = folder.write(name, changed.dump());
        try {
          for (const Camera& camera : read_calibration(file).rig.cameras) {
            EXPECT_TRUE(camera.lens.parameters().allFinite() &&
                        camera.T_cam_body.matrix().allFinite())
                << name << place << " = " << wrong;
          }
          Findings findings;
          if (name == "oak.json") amended_files(ours, "oak", file, findings);
        } catch (const Error& error) {
          EXPECT_THAT(error.place(), testing::HasSubstr(name)) << error.what();
          ++refused;
        }
      }
    }
  }
  EXPECT_GT(refused, 800);
}

TEST(ForeignCoefficients, AreTakenInTheirOwnOrder) {
  const auto shape = [](const std::string& name) {
    const VecX parameters = first_sample_camera(name).lens.parameters();
    return VecX(parameters.tail(parameters.size() - 4));
  };
  const Vec<5> brown{-0.1, 0.02, 0.001, -0.002, 0.003};
  EXPECT_THAT(shape("rig.edex"), MatrixNear(brown, 0));
  EXPECT_THAT(shape("gyroflow.json"), MatrixNear(brown, 0));
  EXPECT_THAT(shape("spectacular.json"), MatrixNear((Vec<5>{-0.1, 0.02, 0, 0, 0.003}), 0));
  EXPECT_THAT(shape("openicc.json"), MatrixNear(Vec<4>(-0.1, 0, 0, 0), 0));
  EXPECT_THAT(shape("stella.yaml"), MatrixNear(Vec<4>(0.01, 0, 0, 0), 0));
  EXPECT_DOUBLE_EQ(first_sample_camera("openicc.json").lens.parameters()[1], 501);
  EXPECT_DOUBLE_EQ(first_sample_camera("gyroflow.json").line_delay, -1e-5);
  // The IMU is 2 cm below the camera, and its y axis points up.
  EXPECT_THAT(first_sample_camera("rig.edex").T_cam_body * Vec3(0, 1, 0),
              MatrixNear(Vec3(0, -0.98, 0), 1e-12));
}

TEST(KimeraFiles, KeepTheTimeShiftOrSayWhyNot) {
  const test::TempFolder folder;
  const auto imu_file = [&](const char* name, double shift) {
    return folder.write(
        name, fmt::format("T_BS: {{data: [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]}}\nrate_hz: 200\n"
                          "gyroscope_noise_density: 1\ngyroscope_random_walk: 1\n"
                          "accelerometer_noise_density: 1\naccelerometer_random_walk: 1\n"
                          "imu_time_shift: {}\n",
                          shift));
  };
  const std::filesystem::path camera =
      folder.write("LeftCameraParams.yaml", device_sample("kimera.yaml"));
  const std::filesystem::path apart = imu_file("other/ImuParams.yaml", 0.004);
  EXPECT_EQ(load_calibration_files({&camera, 1}, apart).calibration.rig.cameras[0].timeshift,
            0.004);
  imu_file("ImuParams.yaml", -0.002);
  EXPECT_EQ(read_calibration(folder.path()).rig.cameras[0].timeshift, -0.002);
  const LoadedCalibration both = load_calibration_files({&camera, 1}, apart);
  EXPECT_EQ(both.calibration.rig.cameras[0].timeshift, -0.002);
  EXPECT_THAT(both.findings.at(0).message, testing::HasSubstr("+4.000 ms"));
}

TEST(UmiFiles, TakeAGoProsChannelsInTheirStoredOrder) {
  const Pose T_cam_imu{so3::exp(Vec3(0.3, -1.2, 0.5)), Vec3(0.01, 0.02, 0.03)};
  const Camera camera{.size = {960, 720},
                      .lens = Lens("pinhole-equi", VecX{{400, 400, 480, 360, 0.01, 0, 0, 0}}),
                      .T_cam_body = T_cam_imu};
  const TempFolder folder;
  std::vector<std::filesystem::path> paths;
  for (const NamedFile& file : calibration_files({{{camera}, {Imu{.topic = "/gopro/imu"}}}}, "umi"))
    paths.push_back(folder.write(file.name, file.content));
  const Vec3 in_camera(0.2, -0.1, 1);
  const Vec3 xyz = T_cam_imu.inverse() * in_camera;
  const Pose as_umi_takes_it = read_calibration(paths.at(1)).rig.cameras.at(0).T_cam_body.inverse();
  EXPECT_THAT(as_umi_takes_it * in_camera, MatrixNear(Vec3(xyz.z(), xyz.x(), xyz.y()), 1e-6));
  EXPECT_THAT(read_calibration(paths[0]).rig.cameras.at(0).T_cam_body,
              PoseNear(T_cam_imu, 1e-4, 1e-6));
}

TEST(DeviceCameras, AreMatchedByNameLensSizeSideAndOrder) {
  using testing::ElementsAre;
  const Calibration device = load_device_text(device_sample("oak.json")).calibration;
  const auto recorded = [&](const std::vector<Camera>& cameras) {
    return match_cameras(device.rig, {.cameras = cameras});
  };
  const Camera small{.size = {640, 400}};
  const Camera wide{.size = {1280, 720}};
  EXPECT_THAT(recorded({small, small}), ElementsAre(0, 1));
  EXPECT_THAT(recorded({wide, wide}), ElementsAre(0, 1));
  EXPECT_THAT(recorded({wide}), ElementsAre(2));
  EXPECT_THAT(recorded({{.topic = "/oak/right/image", .size = wide.size}}), ElementsAre(1));
  EXPECT_THAT(recorded({{.size = {1920, 1080}}, small}), ElementsAre(2, 0));
  Rig swapped = device.with_cameras(std::array<std::size_t, 2>{1, 0}).rig;
  for (Camera& camera : swapped.cameras) camera.name = camera.topic = "";
  EXPECT_THAT(match_cameras(device.rig, swapped), ElementsAre(1, 0));
  // A mono camera's 720 rows, which its focal length tells from the colour camera's.
  swapped.cameras.resize(1);
  swapped.cameras[0].size = wide.size;
  EXPECT_THAT(match_cameras(device.rig, swapped), ElementsAre(0));
}

Rig public_device(const std::string& name) {
  return read_calibration(test::shared_data("devices/" + name)).rig;
}

TEST(PublicDevices, HaveTheValuesThatTheirSourcesState) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto fx = [](const Rig& rig) { return rig.cameras.at(0).lens.parameters()[0]; };
  const Rig oak = public_device("depthai/14442C10218CCCD200.json");
  EXPECT_NEAR(fx(oak), 860.689, 5e-4);
  EXPECT_NEAR(oak.T_a_b(1, 0).t.x(), -0.0754996, 1e-7);
  EXPECT_FALSE(oak.has_imu());
  EXPECT_EQ(public_device("depthai/depthai_calib.json").cameras.size(), 4);
  const Rig zed = public_device("zed/SN1267.conf");
  EXPECT_EQ(fx(zed), 1400.71);
  EXPECT_EQ(zed.cameras.at(1).T_cam_body.t, Vec3(-0.12, 0, 0));
  EXPECT_EQ(fx(public_device("zed/zed-cam-sn-1010.conf")), 1401.79);
  const Rig hero = public_device("gyroflow-profile/GoPro_HERO11 Black_Wide_8by7.json");
  EXPECT_NEAR(fx(hero), 2357.117, 5e-4);
  EXPECT_EQ(hero.cameras[0].size, (ImageSize{5312, 4648}));
  EXPECT_NEAR(fx(public_device("gyroflow-profile/GoPro_HERO9 Black_Wide_4by3.json")), 2373.247,
              5e-4);
  const Rig umi = public_device("openicc-umi");
  EXPECT_NEAR(fx(umi), 796.854, 5e-4);
  EXPECT_EQ(umi.cameras[0].size, (ImageSize{2704, 2028}));
  EXPECT_EQ(public_device("stella-vslam/TUM_VI_mono.yaml").cameras[0].lens.model(), "pinhole-equi");
}

TEST(PublicDevices, AgreeOnEurocsPair) {
  SKIP_WITHOUT_SHARED_DATA();
  const Rig kimera = public_device("kimera");
  const Rig stella = public_device("stella-vslam/EuRoC_stereo.yaml");
  EXPECT_THAT(kimera.cameras.at(0).T_cam_body.inverse().t,
              MatrixNear(Vec3(-0.02164, -0.06468, 0.00981), 1e-5));
  EXPECT_THAT(stella.T_a_b(1, 0), PoseNear(kimera.T_a_b(1, 0), 1e-5, 1e-7));
  EXPECT_THAT(stella.cameras[1].lens.parameters(),
              MatrixNear(kimera.cameras[1].lens.parameters(), 1e-9));
}

}  // namespace
}  // namespace boresight::io
