#include "io/recordings/marker_poses.h"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/frame_tables.h"
#include "io/trajectory_file.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kPoseNumbers = 7;

std::vector<std::vector<double>> number_rows(const fs::path& path, Findings& findings) {
  Table table(path);
  std::vector<Column> columns(std::max<std::size_t>(1, table.layout().width), {"a number"});
  if (columns.size() == kPoseNumbers) {
    columns.clear();
    for (const std::string_view name : {"x", "y", "z"})
      columns.push_back({name, CellType::kNumber, {{"pos", "p", "t", "trans", ""}, name.back()}});
    for (const std::string_view name : {"qx", "qy", "qz", "qw"})
      columns.push_back({name, CellType::kNumber, {{"q", "quat", "ori", "rot"}, name.back()}});
  }
  std::vector<std::vector<double>> rows;
  table.read(columns, findings, [&](Row row) {
    std::vector<double>& numbers = rows.emplace_back();
    for (const Cell& cell : row) numbers.push_back(cell.number);
  });
  return rows;
}

/// A position and a quaternion, or the rows of a 3 x 4 or 4 x 4 matrix.
Pose pose_of_numbers(const std::vector<double>& numbers, const std::string& place) {
  if (numbers.size() == kPoseNumbers) {
    const Vec<4> xyzw(&numbers[3]);
    if (std::abs(xyzw.norm() - 1) < limits::kRotationError)
      return {so3::from_quaternion(xyzw), Vec3(numbers.data())};
  } else if (numbers.size() == 12 || numbers.size() == 16) {
    Mat4 matrix = Mat4::Identity();
    for (std::size_t i = 0; i < numbers.size(); ++i)
      matrix(static_cast<int>(i / 4), static_cast<int>(i % 4)) = numbers[i];
    Pose pose = Pose::from_matrix(matrix);
    if ((pose.matrix() - matrix).norm() < limits::kRotationError) return pose;
  }
  throw Error(place, "it is not a pose",
              "Give x y z and a unit quaternion, or a 4 x 4 matrix by rows");
}

/// "7" for "img_007.png": the last run of digits.
std::string number_in_name(const fs::path& file) {
  const std::string stem = file.stem();
  const std::size_t end = stem.find_last_of("0123456789") + 1;
  if (end == 0) return "";
  const std::size_t first = stem.find_last_not_of("0123456789", end - 1) + 1;
  const std::size_t start = std::min(stem.find_first_not_of('0', first), end - 1);
  return stem.substr(start, end - start);
}

PoseTrack poses_of_folder(const fs::path& folder, const CameraStream& camera, Findings& findings) {
  std::map<std::string, fs::path> files;
  for (const fs::path& file : list_folder(folder)) {
    const std::string number = number_in_name(file);
    if (!has_table_extension(file) || number.empty()) continue;
    if (const auto [other, is_new] = files.emplace(number, file); !is_new) {
      throw Error(file, fmt::format("it and {} have the same number", other->second.native()),
                  "Keep one table for each image in this folder");
    }
  }
  PoseTrack track{.timed = false};
  for (std::size_t i = 0; i < camera.frame_names.size(); ++i) {
    const auto file = files.find(number_in_name(camera.frame_names[i]));
    if (file == files.end()) continue;
    std::vector<double> numbers;
    for (const std::vector<double>& row : number_rows(file->second, findings))
      numbers.insert(numbers.end(), row.begin(), row.end());
    track.poses.push_back({camera.stamps[i], pose_of_numbers(numbers, file->second)});
  }
  if (!track.poses.empty()) return track;
  throw Error(folder, "no table in it has the number of an image of " + camera.origin,
              "Number each pose's file as its image is: 007_pose.csv for 007_image.jpg");
}

}  // namespace

PoseTrack read_marker_poses(const fs::path& path, const CameraStream& camera, bool is_odometry,
                            Findings& findings) {
  if (is_folder(path)) return poses_of_folder(path, camera, findings);
  const std::size_t width = Table(path).layout().width;
  PoseTrack track{.timed = false};
  if (width == kPoseNumbers || width == 16) {
    for (const std::vector<double>& row : number_rows(path, findings))
      track.poses.push_back({0, pose_of_numbers(row, fmt::format("{}, pose {}", path.native(),
                                                                 track.poses.size() + 1))});
  } else if (width == 4 && is_odometry) {
    track = read_planar_trajectory(path, findings);
  } else {
    track = read_trajectory(path, findings);
  }
  if (track.timed && camera.timed) return track;
  if (track.poses.size() != camera.stamps.size()) {
    throw Error(
        path,
        fmt::format("it has {} for {}, and no stamps to pair them by",
                    count_of(track.poses.size(), "pose"), count_of(camera.stamps.size(), "image")),
        "Give one row for each image in their order, or a folder with a file for each");
  }
  track.timed = false;
  for (std::size_t i = 0; i < track.poses.size(); ++i) track.poses[i].stamp = camera.stamps[i];
  return track;
}

}  // namespace boresight::io
