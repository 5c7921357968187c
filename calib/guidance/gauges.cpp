#include "calib/guidance/gauges.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "calib/cameras/board_pose.h"
#include "math/lie/so3.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr int kCellsAcross = 10;

Gauge clamped_gauge(std::string name, double fill, std::string advice) {
  return {std::move(name), std::clamp(fill, 0.0, 1.0), std::move(advice)};
}

/// "upper left", for a place from -1 to 1 across the image.
std::string place_words(const Vec2& place) {
  const auto third = [](double value) { return value < -0.33 ? 0 : value > 0.33 ? 2 : 1; };
  constexpr std::array kPlaces{"upper left", "top",        "upper right", "left",       "middle",
                               "right",      "lower left", "bottom",      "lower right"};
  return kPlaces[3 * third(place.y()) + third(place.x())];
}

}  // namespace

ViewGauges::ViewGauges(const ImageSize& size, targets::BoardSet boards,
                       std::span<const Vec3> board_points)
    : grid_(size, kCellsAcross),
      boards_(std::move(boards)),
      model_{board_points},
      counts_(MatX::Zero(grid_.rows, grid_.columns)) {
  model_.lens = Lens::starts("pinhole-equi", 0.55 * size.diagonal(), size.centre()).front();
  model_.sigma_px = 3 * size.pixel_scale();
}

void ViewGauges::cover(const View& view) {
  std::set<int> cells;
  for (const Corner& corner : view.corners) cells.insert(grid_.cell_of(corner.pixel));
  for (const int cell : cells) ++counts_(cell / grid_.columns, cell % grid_.columns);
}

void ViewGauges::add(const View& view) {
  frames_without_ = view.corners.empty() ? frames_without_ + 1 : 0;
  if (view.corners.empty()) return;
  cover(view);
  std::vector<double> blurs;
  ViewFit fit;
  for (const Corner& corner : view.corners) {
    blurs.push_back(corner.blur_px);
    fit.corners.push_back({corner});
  }
  blur_px_ = std::lerp(blur_px_, median(blurs) / grid_.size.pixel_scale(), 0.3);
  locate(std::move(fit.corners));
}

void ViewGauges::locate(std::vector<CornerFit> corners) {
  std::vector<int> counts(boards_.size());
  for (const CornerFit& fit : corners) ++counts[boards_.board_of(fit.corner.id)];
  const std::size_t board = std::ranges::max_element(counts) - counts.begin();
  std::erase_if(corners,
                [&](const CornerFit& fit) { return boards_.board_of(fit.corner.id) != board; });
  ViewFit view{.corners = std::move(corners)};
  if (fixes_a_pose(view, model_.points) && std::isfinite(find_pose(model_, view, 4)))
    add_pose(view.T_cam_board, board);
}

void ViewGauges::add_pose(const Pose& T_cam_board, std::size_t board) {
  const Vec3 middle =
      T_cam_board * Vec3(0.5 * (model_.points[boards_.first_corner(board)] +
                                model_.points[boards_.first_corner(board + 1) - 1]));
  // Against the line of sight, since that is what foreshortens the board.
  const Vec3 normal = so3::aligning(middle, Vec3::UnitZ()) * T_cam_board.R.col(2);
  const Vec2 angles = normal.head<2>().array().max(-1.0).min(1.0).asin();
  tilts_ = tilts_.cwiseMax(Vec<4>(angles.x(), -angles.x(), angles.y(), -angles.y()));
  nearest_ = std::min(nearest_, middle.norm());
  furthest_ = std::max(furthest_, middle.norm());
}

void ViewGauges::take_fit(const Lens& lens, const CameraFit& fit) {
  model_.lens = lens;
  tilts_.setZero();
  nearest_ = INFINITY;
  furthest_ = 0;
  for (const ViewFit& view : fit.views) {
    if (view.rms_px > 0) boards_.size() == 1 ? add_pose(view.T_cam_board, 0) : locate(view.corners);
  }
}

Gauge ViewGauges::coverage(std::string_view what, const std::string& image) const {
  constexpr double kPlenty = 0.9;
  double cells = 0;
  double seen = 0;
  std::map<std::string, int> missing;
  for (int row = 0; row < grid_.rows; ++row) {
    for (int column = 0; column < grid_.columns; ++column) {
      // Within the largest ellipse only, since a fisheye's corners are dark.
      if (ellipse_radius(grid_.size, grid_.centre(row, column)) > 1) continue;
      ++cells;
      if (counts_(row, column) > 0) {
        ++seen;
      } else {
        ++missing[place_words(grid_.centre(row, column).cwiseQuotient(grid_.size.centre()).array() -
                              1)];
      }
    }
  }
  const std::string where =
      missing.empty() ? "corners" : std::ranges::max_element(missing, {}, [](const auto& entry) {
                                      return entry.second;
                                    })->first;
  return clamped_gauge("Coverage", seen / (kPlenty * cells),
                       fmt::format("Bring {} to the {} of {}.", what, where, image));
}

Gauge ViewGauges::tilt() const {
  constexpr double kPlenty = to_radians(20);
  constexpr std::array kSides{"right", "left", "lower", "upper"};
  Eigen::Index least = 0;
  tilts_.minCoeff(&least);
  return clamped_gauge(
      "Tilt", (tilts_ / kPlenty).cwiseMin(1.0).mean(),
      fmt::format("Show the board at a slant, with its {} edge further from the camera.",
                  kSides[least]));
}

Gauge ViewGauges::distance() const {
  constexpr double kPlenty = 1.4;
  return clamped_gauge("Distance", (furthest_ / nearest_ - 1) / (kPlenty - 1),
                       "Show the board from closer up, and then from further away.");
}

Gauge ViewGauges::sharpness() const {
  // Half full at the blur that the verdict warns of.
  return clamped_gauge("Sharpness", sees_board() ? (3 - blur_px_) / 2 : 0,
                       "The image is blurred: move more slowly, add light, or focus on the board.");
}

void MotionGauges::add(const ImuSample& sample, bool counts) {
  constexpr double kSmoothing = 0.03;  // Seconds. Vibration is not motion.
  constexpr double kSettling = 2;
  const double step = smooth_ ? to_seconds(sample.stamp - smooth_->stamp) : 0;
  if (!smooth_ || step <= 0 || step > 0.5) {
    smooth_ = sample;
    gravity_ = sample.accel;
    return;
  }
  const double share = std::min(1.0, step / kSmoothing);
  smooth_ = {sample.stamp, smooth_->gyro + share * (sample.gyro - smooth_->gyro),
             smooth_->accel + share * (sample.accel - smooth_->accel)};
  // Gravity turns against the gyroscope, and is drawn slowly towards the accelerometer.
  gravity_ = so3::exp(-step * smooth_->gyro) * gravity_;
  gravity_ += step / kSettling * (smooth_->accel - gravity_);
  if (!counts) return;
  // Less than this may be a bias.
  constexpr double kLeastRate = 0.05;
  constexpr double kLeastAcceleration = 0.15;
  sums_.head<3>().array() += step * (smooth_->gyro.array().square() - square(kLeastRate)).max(0.0);
  sums_.tail<3>().array() +=
      step * ((smooth_->accel - gravity_).array().square() - square(kLeastAcceleration)).max(0.0);
}

std::vector<Gauge> MotionGauges::gauges(const std::optional<Mat3>& R_cam_imu) const {
  // Ten seconds at 0.5 rad/s RMS, and at 1 m/s^2.
  constexpr std::array kPlenty{2.5, 10.0};
  constexpr std::array kMoves{"Nod the rig up and down",
                              "Pan the rig left and right",
                              "Roll the rig about its line of sight",
                              "Move the rig briskly left and right",
                              "Move the rig briskly up and down",
                              "Move the rig briskly towards the board and back"};
  std::vector<Gauge> result;
  for (int i = 0; i < 6; ++i) {
    const bool turns = i < 3;
    const char axis = "xyz"[i % 3];
    std::string advice = fmt::format("{} the rig back and forth {} the IMU's {} axis.",
                                     turns ? "Turn" : "Move", turns ? "about" : "along", axis);
    if (R_cam_imu) {
      Eigen::Index nearest = 0;
      R_cam_imu->col(i % 3).cwiseAbs().maxCoeff(&nearest);
      advice = fmt::format("{}, which is {} the IMU's {} axis.", kMoves[nearest + (turns ? 0 : 3)],
                           turns ? "about" : "along", axis);
    }
    result.push_back(clamped_gauge(fmt::format("{} {}", turns ? "Rotation" : "Acceleration", axis),
                                   sums_[i] / kPlenty[i / 3], advice));
  }
  return result;
}

}  // namespace boresight::calib
