#include "tests/targets/scene.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "math/lie/so3.h"
#include "targets/aprilgrid/tags.h"

#ifdef BORESIGHT_ARUCO_IN_OBJDETECT
#include <opencv2/objdetect/aruco_board.hpp>
#include <opencv2/objdetect/aruco_dictionary.hpp>
#else
#include <opencv2/aruco/charuco.hpp>
#endif

namespace boresight::targets {
namespace {

constexpr double kBlack = 25;
constexpr double kWhite = 200;

/// Where a pixel's ray meets the board's plane; far off the board if it does not.
cv::Point2d on_plane(const Scene& scene, const Vec2& pixel) {
  const Vec2 offset = (pixel - scene.size.centre()) / scene.focal;
  const double angle = offset.norm() + 1e-12;
  const Vec2 across = offset * std::sin(angle) / angle;
  const Vec3 ray = scene.R_camera_board.transpose() * Vec3(across.x(), across.y(), std::cos(angle));
  const Vec3 eye = -scene.R_camera_board.transpose() * scene.t_camera_board;
  const Vec3 point = eye - ray * eye.z() / std::min(ray.z(), -1e-3);
  return {point.x(), point.y()};
}

}  // namespace

Print print_of(const AprilGrid& board, const std::function<int(int)>& code_at) {
  return [=](double x, double y) {
    const double pitch = 1 + board.tag_spacing;
    const int col = cvFloor(x / board.tag_size / pitch);
    const int row = cvFloor(y / board.tag_size / pitch);
    if (col < -1 || row < -1 || col >= board.tag_cols || row >= board.tag_rows) return false;
    const double u = x / board.tag_size - col * pitch;
    const double v = y / board.tag_size - row * pitch;
    if (u >= 1 || v >= 1) return u >= 1 && v >= 1;
    if (col < 0 || row < 0) return false;
    const int cells = 6 + 2 * board.border_cells;
    const int across = cvFloor(u * cells) - board.border_cells;
    const int down = cvFloor((1 - v) * cells) - board.border_cells;
    if (across < 0 || down < 0 || across > 5 || down > 5) return true;
    const std::uint64_t code = tag36h11_codes()[code_at(row * board.tag_cols + col)];
    return (code >> (35 - 6 * down - across) & 1) == 0;
  };
}

Print print_of(const Checkerboard& board) {
  return [=](double x, double y) {
    const int row = cvFloor(x / board.row_spacing);
    const int col = cvFloor(y / board.col_spacing);
    return row >= -1 && col >= -1 && row < board.rows && col < board.cols && (row + col) % 2 == 0;
  };
}

Print print_of(const CircleGrid& board) {
  return [=](double x, double y) {
    const int row = cvRound(x / board.spacing);
    const int step = board.is_asymmetric ? 2 : 1;
    const int indent = board.is_asymmetric ? row % 2 : 0;
    const int col = cvRound((y / board.spacing - indent) / step);
    return row >= 0 && col >= 0 && row < board.rows && col < board.cols &&
           std::hypot(x / board.spacing - row, y / board.spacing - step * col - indent) < 0.33;
  };
}

Print print_of(const Charuco& board) {
  constexpr int kSquare = 80;
  cv::Mat1b image;
  const auto square = static_cast<float>(board.square_size);
  const auto marker = static_cast<float>(board.marker_size);
  const auto dictionary = cv::aruco::getPredefinedDictionary(cv::aruco::DICT_6X6_250);
  const cv::Size squares(board.squares_x, board.squares_y);
#ifdef BORESIGHT_ARUCO_IN_OBJDETECT
  cv::aruco::CharucoBoard(squares, square, marker, dictionary)
      .generateImage(squares * kSquare, image);
#else
  cv::aruco::CharucoBoard::create(squares.width, squares.height, square, marker, dictionary)
      ->draw(squares * kSquare, image);
#endif
  return [=](double x, double y) {
    const cv::Point at(cvFloor((y / board.square_size + 1) * kSquare),
                       cvFloor((x / board.square_size + 1) * kSquare));
    return cv::Rect({}, image.size()).contains(at) && image(at) < 128;
  };
}

Scene& Scene::show(const Board& board, const Vec3& place, const Vec3& turn) {
  const std::vector<Vec3> points = board_points(board);
  const Vec3 aside = Vec3::UnitZ().cross(place.normalized());
  const Mat3 towards = so3::exp(Vec3(aside.normalized() * std::acos(place.normalized().z())));
  R_camera_board = towards * so3::exp(turn) * Vec3(1, -1, -1).asDiagonal();
  t_camera_board = place - R_camera_board * (points.front() + points.back()) / 2;
  return *this;
}

Vec2 Scene::project(const Vec3& board_point) const {
  const Vec3 point = R_camera_board * board_point + t_camera_board;
  const Vec2 across = point.head<2>();
  return size.centre() + focal * std::atan2(across.norm(), point.z()) * across.normalized();
}

cv::Mat1b Scene::render(const Print& print) const {
  cv::Mat_<cv::Point2d> grid(size.height + 1, size.width + 1);
  for (int y = 0; y < grid.rows; ++y) {
    for (int x = 0; x < grid.cols; ++x) grid(y, x) = on_plane(*this, {x - 0.5, y - 0.5});
  }
  cv::Mat1b black_at_grid(grid.size());
  std::transform(grid.begin(), grid.end(), black_at_grid.begin(),
                 [&](const cv::Point2d& p) { return print(p.x, p.y); });

  cv::Mat1b any_black;
  cv::Mat1b all_black;
  cv::dilate(black_at_grid, any_black, cv::Mat1b::ones(4, 4), {1, 1});
  cv::erode(black_at_grid, all_black, cv::Mat1b::ones(4, 4), {1, 1});

  // Pixels near an edge are sampled on a Fibonacci lattice, shifted at random so that its own rows
  // do not bias an edge that runs along them.
  cv::RNG shifts(2);
  const auto coverage = [&](int x, int y) {
    if (any_black(y, x) == all_black(y, x)) return static_cast<double>(all_black(y, x));
    constexpr int kSamples = 34;
    const cv::Point2d shift{shifts.uniform(0.0, 1.0), shifts.uniform(0.0, 1.0)};
    int black = 0;
    for (int i = 0; i < kSamples; ++i) {
      const double a = (i + shift.x) / kSamples;
      const double b = std::fmod(i * 21.0 / kSamples + shift.y, 1);
      const cv::Point2d p = (1 - b) * ((1 - a) * grid(y, x) + a * grid(y, x + 1)) +
                            b * ((1 - a) * grid(y + 1, x) + a * grid(y + 1, x + 1));
      black += print(p.x, p.y) ? 1 : 0;
    }
    return static_cast<double>(black) / kSamples;
  };
  cv::Mat1d image(size.height, size.width);
  for (int y = 0; y < image.rows; ++y) {
    for (int x = 0; x < image.cols; ++x) {
      const double light = std::exp(shading * (x - size.width) / size.width);
      image(y, x) = light * (kWhite + coverage(x, y) * (kBlack - kWhite));
    }
  }
  cv::GaussianBlur(image, image, {}, blur);
  cv::Mat1d grain(image.size());
  cv::RNG(1).fill(grain, cv::RNG::NORMAL, 0, noise);
  cv::Mat1b result;
  image += grain;
  image.convertTo(result, CV_8U);
  return result;
}

Errors::Errors(const Scene& scene, const Board& board, const std::vector<Corner>& corners) {
  const std::vector<Vec3> points = board_points(board);
  const auto visible = [&](const Vec3& point) {
    return scene.size.contains(scene.project(point), 5);
  };
  const auto count = static_cast<double>(corners.size());
  for (const Corner& corner : corners) {
    const Vec2 truth = scene.project(points.at(corner.id));
    const Vec2 error = corner.pixel - truth;
    rms += error.squaredNorm() / count;
    worst = std::max(worst, error.norm());
    radial_mean += error.dot((truth - scene.size.centre()).normalized()) / count;
    recall += visible(points[corner.id]) ? 1 : 0;
  }
  rms = std::sqrt(rms);
  recall /= static_cast<double>(std::ranges::count_if(points, visible));
}

}  // namespace boresight::targets
