#include "io/trajectory_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

#include "core/error.h"
#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/text/stamps.h"
#include "io/text/table.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

struct PoseRow {
  Stamp stamp = 0;
  Pose pose;
  Mat6 covariance = Mat6::Zero();
};

template <int N>
Vec<N> numbers_from(Row row, std::size_t first) {
  Vec<N> values;
  for (int i = 0; i < N; ++i) values[i] = row[first + i].number;
  return values;
}

Mat3 symmetric_from(Row row, std::size_t first) {
  const Vec6 v = numbers_from<6>(row, first);
  return Mat3{{v[0], v[1], v[2]}, {v[1], v[3], v[4]}, {v[2], v[4], v[5]}};
}

Error bad_rotation(const std::filesystem::path& path, std::size_t index) {
  return {path, fmt::format("pose {} does not hold a rotation", index + 1),
          "Give a TUM, EuRoC or KITTI trajectory, with its columns in that format's order"};
}

std::vector<PoseRow> read_kitti_rows(Table& table, const std::filesystem::path& path,
                                     Findings& findings) {
  std::vector<PoseRow> rows;
  table.read(std::vector<Column>(12, {"a number of [R t]"}), findings, [&](Row row) {
    Mat4 matrix = Mat4::Identity();
    for (Eigen::Index i = 0; i < 3; ++i) matrix.row(i) = numbers_from<4>(row, 4 * i);
    const Pose pose = Pose::from_matrix(matrix);
    if ((pose.matrix() - matrix).norm() > limits::kRotationError)
      throw bad_rotation(path, rows.size());
    rows.push_back({to_nanoseconds(static_cast<double>(rows.size())), pose});
  });
  return rows;
}

/// EuRoC has whole stamps between commas and w first; TUM has seconds and w last. Headings win.
bool has_euroc_order(const TableLayout& layout) {
  return layout.separator != ' ' && !layout.rows.empty() &&
         (parse_integer(layout.rows.back()[0]) || parse_number(layout.rows.back()[0]) > 1e12);
}

std::vector<PoseRow> read_stamped_rows(Table& table, const std::filesystem::path& path,
                                       Findings& findings) {
  constexpr double kTypicalHz = 30;
  const bool euroc = has_euroc_order(table.layout());
  std::vector<Column> columns{stamp_column(kTypicalHz, euroc ? 1 : to_nanoseconds(1))};
  for (const std::string_view name : {"x", "y", "z"}) {
    columns.push_back({name, CellType::kNumber, {{"pos", "p", "t", "trans", ""}, name.back()}});
  }
  for (const std::string_view name : {"qx", "qy", "qz", "qw"}) {
    columns.push_back({name, CellType::kNumber, {{"q", "quat", "ori", "rot"}, name.back()}});
  }
  if (euroc) std::rotate(columns.begin() + 4, columns.end() - 1, columns.end());
  if (!euroc && table.layout().width == 20) columns.resize(20, {"a covariance"});
  std::vector<PoseRow> rows;
  table.read(columns, findings, [&](Row row) {
    const Vec<4> q = numbers_from<4>(row, 4);
    if (std::abs(q.norm() - 1) > limits::kRotationError) throw bad_rotation(path, rows.size());
    PoseRow pose{row[0].integer,
                 {so3::from_quaternion(euroc ? Vec<4>(q[1], q[2], q[3], q[0]) : q),
                  numbers_from<3>(row, 1)}};
    if (row.size() == 20) {
      pose.covariance.topLeftCorner<3, 3>() =
          pose.pose.R * Mat3(symmetric_from(row, 8) * pose.pose.R.transpose());
      pose.covariance.bottomRightCorner<3, 3>() = symmetric_from(row, 14);
    }
    rows.push_back(pose);
  });
  put_in_order(rows, path, findings,
               [](const PoseRow& a, const PoseRow& b) { return a.pose.t == b.pose.t; });
  return rows;
}

/// A ground robot's: a stamp, x, y and the heading in radians.
std::vector<PoseRow> read_planar_rows(Table& table, const std::filesystem::path& path,
                                      Findings& findings) {
  constexpr double kTypicalHz = 50;
  const std::vector<Column> columns{
      stamp_column(kTypicalHz, has_euroc_order(table.layout()) ? 1 : to_nanoseconds(1)),
      {"x"},
      {"y"},
      {"the heading"}};
  std::vector<PoseRow> rows;
  table.read(columns, findings, [&](Row row) {
    rows.push_back(
        {row[0].integer, {so3::exp(Vec3(0, 0, row[3].number)), {row[1].number, row[2].number, 0}}});
  });
  put_in_order(rows, path, findings,
               [](const PoseRow& a, const PoseRow& b) { return a.pose.t == b.pose.t; });
  return rows;
}

void append_triangle(std::string& text, const Mat3& m) {
  fmt::format_to(std::back_inserter(text), " {:.9g} {:.9g} {:.9g} {:.9g} {:.9g} {:.9g}", m(0, 0),
                 m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2));
}

}  // namespace

PoseTrack read_trajectory(const std::filesystem::path& path, Findings& findings) {
  Table table(path);
  PoseTrack track{.timed = table.layout().separator != ' ' || table.layout().width != 12};
  const std::vector<PoseRow> rows = track.timed ? read_stamped_rows(table, path, findings)
                                                : read_kitti_rows(table, path, findings);
  if (rows.size() < 2)
    throw Error(path, "it holds fewer than two poses", "Give a TUM, EuRoC or KITTI trajectory");
  const bool has_covariances = std::ranges::all_of(
      rows, [](const PoseRow& row) { return row.covariance.diagonal().minCoeff() > 0; });
  for (const PoseRow& row : rows) {
    track.poses.push_back({row.stamp, row.pose});
    if (has_covariances) track.covariances.push_back(row.covariance);
  }
  return track;
}

PoseTrack read_planar_trajectory(const std::filesystem::path& path, Findings& findings) {
  Table table(path);
  PoseTrack track;
  for (const PoseRow& row : read_planar_rows(table, path, findings))
    track.poses.push_back({row.stamp, row.pose});
  if (track.poses.size() < 2)
    throw Error(path, "it holds fewer than two poses",
                "Give a stamp, x, y and the heading in each row");
  return track;
}

std::string trajectory_text(const PoseTrack& track, bool with_covariances) {
  constexpr Stamp kSecond = 1'000'000'000;
  std::string text = "# timestamp tx ty tz qx qy qz qw";
  text +=
      with_covariances ? " Pr11 Pr12 Pr13 Pr22 Pr23 Pr33 Pt11 Pt12 Pt13 Pt22 Pt23 Pt33\n" : "\n";
  for (std::size_t i = 0; i < track.poses.size(); ++i) {
    const auto& [stamp, pose] = track.poses[i];
    const Vec<4> q = so3::to_quaternion(pose.R);
    fmt::format_to(std::back_inserter(text),
                   "{}{}.{:09} {:.6f} {:.6f} {:.6f} {:.9f} {:.9f} {:.9f} {:.9f}",
                   stamp < 0 ? "-" : "", std::abs(stamp) / kSecond, std::abs(stamp) % kSecond,
                   pose.t.x(), pose.t.y(), pose.t.z(), q.x(), q.y(), q.z(), q.w());
    if (with_covariances) {
      append_triangle(
          text, pose.R.transpose() * Mat3(track.covariances[i].topLeftCorner<3, 3>() * pose.R));
      append_triangle(text, track.covariances[i].bottomRightCorner<3, 3>());
    }
    text += '\n';
  }
  return text;
}

}  // namespace boresight::io
