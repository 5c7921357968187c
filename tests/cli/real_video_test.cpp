#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/cli/program.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

/// Runs `vio` on a part of realsense-room, with its published calibration and that time shift.
nlohmann::json realsense_room_summary(const std::string& timeshift,
                                      const std::vector<std::string>& options) {
  const TempFolder folder;
  const std::filesystem::path recording = shared_data("recordings/realsense-room");
  std::string calibration = read_file(recording / "reference/published-camchain.yaml");
  calibration.erase(calibration.find("timeshift_cam_imu"));  // The last key.
  std::ofstream(folder / "camchain.yaml") << calibration << "timeshift_cam_imu: " << timeshift;
  std::vector<std::string> arguments{"vio", "camchain.yaml", recording, "-o", "out"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  run_boresight(folder.path(), arguments);
  return nlohmann::json::parse(read_file(folder / "out/summary.json"));
}

TEST(RealVideo, TracksLastThroughGapsDespiteAWrongTimeShift) {
  SKIP_WITHOUT_SHARED_DATA();
  const nlohmann::json summary = realsense_room_summary("0", {"--from", "76", "--to", "88"});
  EXPECT_GT(summary["cameras"][0]["track_s"], 2);
}

TEST(RealVideo, LoopsCloseBetweenTwoVisitsToABedside) {
  SKIP_WITHOUT_SHARED_DATA();
  const nlohmann::json summary =
      realsense_room_summary("-0.0487", {"--from", "38", "--to", "102", "--loop-closure"});
  EXPECT_GT(summary["loops"].size(), 4);
  for (const nlohmann::json& loop : summary["loops"]) {
    EXPECT_GT(loop["to_s"].get<double>() - loop["from_s"].get<double>(), 40);
    EXPECT_LT(loop["gap_m"], 0.5);
  }
}

}  // namespace
}  // namespace boresight::cli
