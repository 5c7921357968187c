#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "io/base/files.h"
#include "tests/cli/program.h"

namespace boresight::cli {
namespace {

using testing::HasSubstr;

TEST(InspectCommand, TellsTopicsStreamsAndTiming) {
  const TempFolder folder;
  const ProgramResult result = run_boresight(
      folder.path(), {"inspect", source_path("tests/io/samples/bags/split"), "-o", "out"});
  EXPECT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, testing::ContainsRegex("/imu +40  sensor_msgs/msg/Imu"));
  EXPECT_THAT(result.out, HasSubstr("8 frames of 48 x 24, as 8-bit images"));
  EXPECT_THAT(result.out, HasSubstr("100.000 Hz, jitter 0.000 ms, no gaps"));
  const auto summary = nlohmann::json::parse(read_file(folder / "out/summary.json"));
  EXPECT_NEAR(summary["cameras"][1]["rate_hz"], 20, 1e-6);
  EXPECT_EQ(summary["imus"][0]["units"]["gyro"], "rad/s");
  EXPECT_EQ(summary["topics"].size(), 4);
}

TEST(InspectCommand, SaysWhenNothingCanBeUsed) {
  const TempFolder folder;
  folder.write("a.bag",
               read_file(source_path("tests/io/samples/bags/rig-none.bag")).substr(0, 4200));
  const ProgramResult result = run_boresight(folder.path(), {"inspect", "a.bag"});
  EXPECT_EQ(result.status, 3);
  EXPECT_THAT(result.out, HasSubstr("no usable stream"));
  EXPECT_EQ(io::list_folder(folder.path()).size(), 1);
}

TEST(Containers, AFolderABagAndADb3FileGiveTheSameCalibration) {
  const TempFolder folder;
  ASSERT_EQ(run_boresight(folder.path(), {"simulate", "--rig", "mono", "--seconds", "12", "--rate",
                                          "8", "-o", "sim"})
                .status,
            0);
  // NOLINTNEXTLINE(concurrency-mt-unsafe)
  if (std::system(PYTHON_PROGRAM " -c 'import rosbag'") != 0) GTEST_SKIP() << "rosbag is absent";
  const auto calibrate = [&](const std::string& input) {
    const ProgramResult result = run_boresight(
        folder.path(), {"calibrate", input, "--target", "sim/truth/target.yaml", "--models",
                        "pinhole-radtan", "--from", "0.5", "-o", "out-" + input});
    EXPECT_NE(result.status, 1) << result.err;
    return read_file(folder / ("out-" + input) / "camchain.yaml");
  };
  const std::string expected = calibrate("sim");
  EXPECT_THAT(expected, HasSubstr("T_cam_imu"));
  for (const std::string bag : {"a.bag", "a.db3"}) {
    const std::string command =
        fmt::format("cd '{}' && '{}' -B '{}' sim/mav0 {} lz4", folder.path().native(),
                    PYTHON_PROGRAM, source_path("tests/io/bags/folder_to_bag.py").native(), bag);
    ASSERT_EQ(std::system(command.c_str()), 0);  // NOLINT(concurrency-mt-unsafe)
    EXPECT_EQ(calibrate(bag), expected) << bag;
  }
}

}  // namespace
}  // namespace boresight::cli
