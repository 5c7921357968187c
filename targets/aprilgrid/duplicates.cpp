#include <map>
#include <set>

#include "targets/aprilgrid/tags.h"
#include "targets/lattice/search.h"
#include "targets/shared/contours.h"

namespace boresight::targets {
namespace {

/// Dark squares that stand alone, and so have no saddles at their corners.
std::vector<Quad> lone_squares(const cv::Mat& grey) {
  cv::Mat1b dark;
  cv::normalize(grey, dark, 0, 255, cv::NORM_MINMAX, CV_8U);
  cv::adaptiveThreshold(dark, dark, 255, cv::ADAPTIVE_THRESH_MEAN_C, cv::THRESH_BINARY_INV,
                        std::max(3, std::max(grey.cols, grey.rows) / 16) | 1, 8);
  std::vector<std::vector<cv::Point>> contours;
  cv::findContours(dark, contours, cv::RETR_LIST, cv::CHAIN_APPROX_SIMPLE);
  std::vector<Quad> squares;
  for (const std::vector<cv::Point>& contour : contours) {
    if (cv::contourArea(contour, true) > -300) continue;
    std::vector<cv::Point> corners;
    cv::approxPolyDP(contour, corners, 0.03 * cv::arcLength(contour, true), true);
    if (corners.size() != 4) continue;
    Quad& square = squares.emplace_back();
    for (int i = 0; i < 4; ++i) square.corners[i] = Vec2(corners[i].x, corners[i].y);
    // The contour runs through the middle of the outermost dark pixels.
    const Vec2 centre = square.centre();
    for (Vec2& corner : square.corners) corner += 0.7 * (corner - centre).normalized();
  }
  return squares;
}

}  // namespace

std::vector<int> duplicate_tags(const cv::Mat& grey, const AprilGrid& board) {
  Pyramid pyramid(grey);
  if (pyramid.levels() == 0) return {};
  std::map<int, Vec2> places;
  std::set<int> duplicates;
  const auto note = [&](const Quad& quad) {
    std::optional<Tag> tag = read_tag(pyramid.level(0), quad);
    if (!tag) tag = read_tag(pyramid.level(0), quad.mirrored());
    if (!tag || !board.has_tag(tag->id)) return false;
    if ((places.try_emplace(tag->id, quad.centre()).first->second - quad.centre()).norm() >
        quad.span() / 2)
      duplicates.insert(tag->id);
    return false;
  };
  SeedSearch(pyramid).everywhere(note);
  for (const Quad& square : lone_squares(grey)) note(square);
  return {duplicates.begin(), duplicates.end()};
}

}  // namespace boresight::targets
