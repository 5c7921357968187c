#include <gmock/gmock.h>

#include "io/robot_description.h"
#include "io/trajectory_file.h"
#include "math/lie/so3.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

std::string joint(const std::string& parent, const std::string& child, const std::string& origin) {
  return "<joint name='j' type='fixed'><parent link='" + parent + "'/><child link='" + child +
         "'/>" + origin + "</joint>\n";
}

TEST(RobotDescription, ChainsJointsInAnyOrder) {
  const TempFolder folder;
  const RobotDescription robot = read_urdf(folder.write(
      "robot.urdf",
      "<?xml version='1.0'?>\n<!-- a rover -->\n<robot name='r'>" +
          joint("mast", "camera", "<origin xyz='0.1 0 0'/>") +
          joint("base_link", "mast", "<origin xyz=' 0 0  0.3' rpy='0 -1.5707963267949 0'/>") +
          joint("base_footprint", "base_link", "") + "</robot>"));
  EXPECT_EQ(robot.root, "base_footprint");
  EXPECT_THAT(robot.T_root_link.at("camera").t, MatrixNear(Vec3(0, 0, 0.4), 1e-9));
}

TEST(RobotDescription, NamesWhatIsWrong) {
  const TempFolder folder;
  std::string deep;
  for (int i = 0; i < 100'000; ++i) deep += "<robot>";
  const auto robot = [](const std::string& joints) { return "<robot>" + joints + "</robot>"; };
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"<robot><joint>", "not XML"},
           {"<launch/>", "no <robot>"},
           {deep, "no <robot>"},
           {robot(""), "one tree"},
           {robot(joint("a", "b", "<origin xyz='0 0 ${height}'/>")), "xacro"},
           {robot(joint("a", "b", "") + joint("b", "a", "")), "one tree"},
           {robot(joint("a", "b", "") + joint("c", "b", "")), "another parent"}}) {
    const std::filesystem::path file = folder.write("robot.urdf", text);
    EXPECT_THAT([&] { read_urdf(file); }, FailsWith("robot.urdf", cause));
  }
}

TEST(PlanarTrajectory, HasAStampAPlaceAndAHeading) {
  const TempFolder folder;
  Findings findings;
  const PoseTrack track = read_planar_trajectory(
      folder.write("odom.csv", "t,x,y,yaw\n10.00,0,0,0\n10.02,1,2,0.5\n"), findings);
  ASSERT_EQ(track.poses.size(), 2);
  EXPECT_EQ(track.poses[1].stamp, 10'020'000'000);
  EXPECT_THAT(track.poses[1].pose,
              PoseNear(Pose{so3::exp(Vec3(0, 0, 0.5)), {1, 2, 0}}, 1e-9, 1e-9));
}

}  // namespace
}  // namespace boresight::io
