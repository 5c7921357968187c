#include "models/video_mode.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "models/lenses/splined.h"

namespace boresight::inline models {
namespace {

Vec2 sides_of(const ImageSize& size) {
  return {size.width, size.height};
}

/// Knot (row, column) moves to (column, last - row), and its offset turns with the plane.
void turn_spline(VecX& parameters, Eigen::Index reach) {
  using splined::kSide;
  std::swap(parameters[reach], parameters[reach + 1]);
  const VecX old = parameters;
  const auto knot = [&](int row, int column) { return reach + 2 + 2 * (row * kSide + column); };
  for (int row = 0; row < kSide; ++row) {
    for (int column = 0; column < kSide; ++column) {
      const Vec2 offset = old.segment<2>(knot(row, column));
      parameters.segment<2>(knot(column, kSide - 1 - row)) = Vec2(-offset.y(), offset.x());
    }
  }
}

/// Pixel (u, v) becomes (height - 1 - v, u), and the camera's axes x' = -y, y' = x.
void turn_clockwise(Camera& camera) {
  VecX p = camera.lens.parameters();
  const std::vector<std::string_view> names = camera.lens.parameter_names();
  const auto place_of = [&](std::string_view name) {
    return std::ranges::find(names, name) - names.begin();
  };
  // The turned camera matrix is [fy 0; -fx skew, fx]. A further turn about the optical axis, by
  // atan(skew), makes it upper triangular again.
  const double skew = place_of("skew") < p.size() ? p[place_of("skew")] : 0;
  const double stretch = std::hypot(1.0, skew);
  const Mat2 turn = Mat2{{skew, -1}, {1, skew}} / stretch;
  p.head<4>() = Vec<4>(p[1] / stretch, p[0] * stretch, camera.size.height - 1 - p[3], p[2]);
  if (place_of("skew") < p.size()) p[place_of("skew")] = -skew;
  // Tangential distortion is r^2 P + 2 (P . m) m, with the vector P = (p2, p1).
  if (const Eigen::Index p1 = place_of("p1"); p1 < p.size())
    p.segment<2>(p1) = Vec2(turn * Vec2(p[p1 + 1], p[p1])).reverse();
  if (place_of("reach_x") < p.size()) turn_spline(p, place_of("reach_x"));
  camera.lens = camera.lens.with_parameters(p);
  Pose T_new_old;
  T_new_old.R.topLeftCorner<2, 2>() = turn;
  camera.T_cam_body = T_new_old * camera.T_cam_body;
  std::swap(camera.size.width, camera.size.height);
}

Camera changed_geometry(Camera camera, const ModeChange& change) {
  VecX p = camera.lens.parameters();
  p.head<2>() = p.head<2>().cwiseProduct(change.scale());
  p.segment<2>(2) =
      ModeChange{change.corner, change.extent, change.size}.new_pixel(p.segment<2>(2));
  camera.lens = camera.lens.with_parameters(p);
  camera.timeshift += camera.row_lag(change.corner + (change.extent - Vec2::Ones()) / 2);
  camera.line_delay /= change.quarter_turns == 2 ? -change.scale().y() : change.scale().y();
  if (change.quarter_turns % 2 == 1) camera.line_delay = 0;
  camera.size = change.size;
  for (int i = 0; i < change.quarter_turns; ++i) turn_clockwise(camera);
  return camera;
}

/// Of the lens's parameters, the pose's step, the time shift and the line delay, by central
/// differences. The change is linear in all of them but the skew.
MatX mode_change_jacobian(const Camera& camera, const ModeChange& change) {
  const int count = camera.lens.size();
  const Pose T_changed = changed_geometry(camera, change).T_cam_body;
  const auto after_step = [&](const VecX& step) {
    Camera moved = camera;
    moved.lens = camera.lens.with_parameters(camera.lens.parameters() + step.head(count));
    moved.T_cam_body = camera.T_cam_body.plus(step.segment<6>(count));
    moved.timeshift += step[count + 6];
    moved.line_delay += step[count + 7];
    moved = changed_geometry(moved, change);
    VecX values(count + 8);
    values << moved.lens.parameters(), moved.T_cam_body.minus(T_changed), moved.timeshift,
        moved.line_delay;
    return values;
  };
  constexpr double kStep = 1e-4;
  MatX jacobian(count + 8, count + 8);
  for (int i = 0; i < count + 8; ++i) {
    const VecX step = kStep * VecX::Unit(count + 8, i);
    jacobian.col(i) = (after_step(step) - after_step(-step)) / (2 * kStep);
  }
  return jacobian;
}

void propagate_mode_change(Covariance& covariance, std::size_t place, const Camera& camera,
                           const ModeChange& change) {
  if (covariance.names.empty()) return;
  std::vector<std::string> own = parameter_names::lens(place, camera.lens);
  for (const auto& names : {parameter_names::pose(place), parameter_names::timeshift(place),
                            parameter_names::line_delay(place)})
    own.insert(own.end(), names.begin(), names.end());
  const MatX pick = covariance.selector(own);
  MatX local = mode_change_jacobian(camera, change);
  local.diagonal().array() -= 1;
  MatX jacobian = product(pick.transpose(), product(local, pick));
  jacobian.diagonal().array() += 1;
  const MatX moved = product(product(jacobian, covariance.matrix), jacobian.transpose());
  covariance.matrix = (moved + moved.transpose()) / 2;
  if (change.quarter_turns % 2 == 0) return;
  std::vector<std::string> kept = covariance.names;
  std::erase(kept, own.back());
  covariance = {kept, covariance.block(kept)};
}

void change_photometry(Photometry& photometry, const ModeChange& change, const ImageSize& size) {
  const Vec2 scale = change.scale();
  // Sizes are whole numbers, so an even scaling is seldom exactly even.
  if (std::abs(scale.x() / scale.y() - 1) > 0.01) photometry.vignette.reset();
  if (photometry.vignette) {
    photometry.vignette->centre = change.new_pixel(photometry.vignette->centre);
    photometry.vignette->step_px *= scale.mean();
    photometry.vignette->seen_px *= scale.mean();
  }
  if (!scale.isOnes(0)) {
    photometry.noise.reset();
    photometry.pattern.reset();
  }
  if (!photometry.pattern) return;
  FixedPattern& pattern = *photometry.pattern;
  if (change.quarter_turns % 2 == 1) std::swap(pattern.row_sigma, pattern.column_sigma);
  for (const auto& [u, v] : std::exchange(pattern.bad_pixels, {})) {
    const Vec2 pixel = change.new_pixel(Vec2(u, v)).array().round();
    if (size.contains(pixel))
      pattern.bad_pixels.push_back({static_cast<int>(pixel.x()), static_cast<int>(pixel.y())});
  }
}

}  // namespace

ModeChange ModeChange::resize(const ImageSize& from, const ImageSize& to) {
  return {.extent = sides_of(from), .size = to};
}

std::optional<ModeChange> ModeChange::centred(const ImageSize& from, const ImageSize& to) {
  constexpr double kLeastKept = 0.7;
  const Vec2 ratios = sides_of(to).cwiseQuotient(sides_of(from));
  if (ratios.minCoeff() < kLeastKept * ratios.maxCoeff()) return std::nullopt;
  const Vec2 window = sides_of(to) / ratios.maxCoeff();
  return ModeChange{(sides_of(from) - window) / 2, window, to};
}

ModeChange ModeChange::undone(const ImageSize& from) const {
  return {-corner.cwiseProduct(scale()), sides_of(from).cwiseProduct(scale()), from};
}

Vec2 ModeChange::new_pixel(const Vec2& old_pixel) const {
  // In this form, a change that moves nothing keeps the last bits.
  Vec2 pixel = (old_pixel - corner).cwiseProduct(scale()) + (scale() - Vec2::Ones()) / 2;
  for (int i = 0; i < quarter_turns; ++i)
    pixel = Vec2((i % 2 == 0 ? size.height : size.width) - 1 - pixel.y(), pixel.x());
  return pixel;
}

Calibration in_video_mode(Calibration calibration, std::span<const ModeChange> changes) {
  std::vector<Camera>& cameras = calibration.rig.cameras;
  const Camera old_first = cameras.front();
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    propagate_mode_change(calibration.covariance, i, cameras[i], changes[i]);
    cameras[i] = changed_geometry(cameras[i], changes[i]);
    change_photometry(cameras[i].photometry, changes[i], cameras[i].size);
  }
  if (calibration.rig.has_imu()) return calibration;
  // The first camera's frame and clock are the body's. A step of T_cam_body does not depend on how
  // the body is turned, so the covariance stands.
  const Pose T_old_new = cameras.front().T_cam_body.inverse() * old_first.T_cam_body;
  const double first_delay = cameras.front().timeshift - old_first.timeshift;
  for (Camera& camera : cameras) {
    camera.T_cam_body = camera.T_cam_body * T_old_new;
    camera.timeshift -= first_delay;
  }
  for (Marker& marker : calibration.rig.markers) {
    marker.T_marker_body = marker.T_marker_body * T_old_new;
    marker.timeshift -= first_delay;
  }
  return calibration;
}

}  // namespace boresight::inline models
