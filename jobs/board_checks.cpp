#include "jobs/board_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "io/recordings/image_cursor.h"

namespace boresight {
namespace {

constexpr const char* kUseSameTarget = "Give the target file that the corners were detected with";

std::vector<cv::Mat> sample_images(const CameraStream& camera, const Progress& progress) {
  const std::size_t frames = camera.stamps.size();
  const std::size_t count = std::min<std::size_t>(frames, 10);
  ImageCursor cursor(camera);
  std::vector<cv::Mat> images;
  for (std::size_t i = 0; i < count; ++i) {
    progress.throw_if_cancelled();
    const cv::Mat image = cursor.read((2 * i + 1) * frames / (2 * count));
    if (!image.empty()) images.push_back(image);
  }
  return images;
}

/// Followed in order of id, corners turn back where a row of the board ends, and nowhere else.
/// Gives an id at which nearly all views disagree with the board about that.
std::optional<int> find_misplaced_turn(std::span<const View> views, std::span<const Vec3> points) {
  const auto turns_back = [](const auto& a, const auto& b, const auto& c) {
    return (b - a).dot(c - b) < 0;
  };
  std::vector<int> seen(points.size());
  std::vector<int> disagreed(points.size());
  for (const View& view : views) {
    for (std::size_t i = 1; i + 1 < view.corners.size(); ++i) {
      const Corner& before = view.corners[i - 1];
      const Corner& after = view.corners[i + 1];
      if (after.id - before.id != 2) continue;
      const int id = view.corners[i].id;
      ++seen[id];
      if (turns_back(before.pixel, view.corners[i].pixel, after.pixel) !=
          turns_back(points[before.id], points[id], points[after.id])) {
        ++disagreed[id];
      }
    }
  }
  for (int id = 0; id < std::ssize(points); ++id) {
    if (seen[id] >= 5 && disagreed[id] > 0.9 * seen[id]) return id;
  }
  return std::nullopt;
}

std::optional<BoardMismatch> check_corner_ids(std::span<const View> views, const Board& board) {
  const std::vector<Vec3> points = board_points(board);
  int highest = 0;
  for (const View& view : views) {
    for (const Corner& corner : view.corners) highest = std::max(highest, corner.id);
  }
  if (highest >= std::ssize(points)) {
    return BoardMismatch{fmt::format("its corner ids go up to {}, but those of a {} end at {}",
                                     highest, describe(board), points.size() - 1),
                         kUseSameTarget};
  }
  if (const std::optional<int> id = find_misplaced_turn(views, points)) {
    return BoardMismatch{
        fmt::format("its corners do not lie in the rows of a {}, first at id {}", describe(board),
                    *id),
        std::string(kUseSameTarget) + ", and number them row by row as Kalibr does"};
  }
  return std::nullopt;
}

}  // namespace

std::optional<BoardMismatch> find_board_mismatch(const CameraStream& camera, const Board& board,
                                                 const Progress& progress) {
  if (!camera.has_images()) return check_corner_ids(camera.views, board);
  return diagnose_board(sample_images(camera, progress), board);
}

}  // namespace boresight
