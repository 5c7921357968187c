#include <algorithm>
#include <cmath>
#include <map>

#include "features/initialisation/gyro_bias.h"
#include "features/initialisation/initialise.h"
#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "math/statistics.h"

namespace boresight::features {
namespace {

constexpr struct DynamicInitialisationOptions {
  double seconds = 2;               ///< Long enough for hand-held motion to show the scale.
  Stamp view_spacing = 90'000'000;  ///< Views in between add more time than information.
  int min_points = 6;               ///< Seen from the first view.
  double speed_sigma = 10;          ///< Of the prior, in m/s: any speed that a robot might have.
  double gyro_bias_sigma = 0.01;    ///< Of the prior, in rad/s, about estimate_gyro_bias().
  double accel_bias_sigma = 0.1;    ///< Of the prior, in m/s^2: that of a MEMS part.
  double depth_damping = 1;         ///< A step of 1 / m costs one sigma.
  /// In multiples of the rays' error. With less, the fit trades speed against depth at will.
  double min_parallax = 5;
  /// Of the result: above all but the worst of the errors of 53 fits along two of EuRoC's flights.
  InitialSigmas guess{0.2, 0.3, 0.05};
} kDynamic;

/// Velocity, gravity, gyro bias and accel bias, in the IMU's first frame.
constexpr int kUnknowns = 12;
using Unknowns = Vec<kUnknowns>;

struct WindowView {
  std::size_t camera = 0;
  Stamp stamp = 0;  ///< On the IMU's clock.
};

/// A point lies along its first ray.
struct WindowPoint {
  std::vector<std::pair<std::size_t, Vec3>> rays;  ///< By view.
  double inverse_depth = 0.4;
};

struct InitialWindow {
  std::vector<WindowView> views;
  std::vector<WindowPoint> points;
};

InitialWindow collect_window(const VisualInertialInput& input, std::span<const FrameSet> schedule) {
  InitialWindow window;
  std::map<std::int64_t, WindowPoint> points;
  std::map<std::size_t, Stamp> next_due;
  for (const FrameSet& set : schedule) {
    for (const FrameIndex at : set) {
      const Camera& camera = input.rig.cameras[at.camera];
      const Stamp stamp = input.time_of(at);
      if (next_due.contains(at.camera) && stamp < next_due[at.camera]) continue;
      next_due[at.camera] = stamp + kDynamic.view_spacing;
      for (const Feature& feature : input.frame(at).features) {
        if (const std::optional<Vec3> ray = camera.lens.unproject(feature.pixel))
          points[feature.id].rays.emplace_back(window.views.size(), *ray);
      }
      window.views.push_back({at.camera, stamp});
    }
    const Stamp last = window.views.back().stamp;
    if (to_seconds(last - window.views.front().stamp) > kDynamic.seconds ||
        last > input.samples.back().stamp)
      break;
  }
  for (auto& [id, point] : points) {
    if (point.rays.size() >= 3) window.points.push_back(std::move(point));
  }
  return window;
}

/// T_first_cam of each view: under `x`, and then with each unknown moved by `step` in turn.
std::vector<std::vector<Pose>> view_poses(const VisualInertialInput& input,
                                          std::span<const WindowView> views, const Unknowns& x,
                                          double step) {
  std::vector<std::vector<Pose>> poses(1 + kUnknowns);
  for (const WindowView& view : views) {
    const Preintegration sum = preintegrate(input.samples, views.front().stamp, view.stamp,
                                            {x.segment<3>(6), x.tail<3>()});
    for (int i = 0; i <= kUnknowns; ++i) {
      const Unknowns y = i == 0 ? x : Unknowns(x + step * Unknowns::Unit(i - 1));
      const NavigationState state =
          sum.predict({{}, y.head<3>(), {y.segment<3>(6), y.tail<3>()}}, y.segment<3>(3));
      poses[i].push_back(state.T_world_imu * input.rig.cameras[view.camera].T_cam_body.inverse());
    }
  }
  return poses;
}

Vec3 predicted_ray(const WindowPoint& point, double inverse_depth, const std::vector<Pose>& poses,
                   std::size_t view) {
  const Pose& anchor = poses[point.rays.front().first];
  const Vec3 direction =
      anchor.R * point.rays.front().second + inverse_depth * (anchor.t - poses[view].t);
  return poses[view].R.transpose() * direction.normalized();
}

class DynamicInitialiser {
 public:
  DynamicInitialiser(const VisualInertialInput& input, InitialWindow window, const Vec3& gyro_bias)
      : input_(input), window_(std::move(window)) {
    const Stamp first = window_.views.front().stamp;
    const Preintegration sum =
        preintegrate(input.samples, first, window_.views.back().stamp, {gyro_bias});
    unmoved_ << Vec3::Zero(), -kStandardGravity * sum.velocity.normalized(), gyro_bias,
        Vec3::Zero();
    x_ = unmoved_;
    pixel_ = 1 / input.rig.cameras.front().lens.focal_length();
  }

  /// One Gauss-Newton step over the first `seconds`, with the depths eliminated or held.
  void iterate(double seconds, bool move_depths);
  InitialState result() const;

 private:
  using Normal = Mat<kUnknowns + 2, kUnknowns + 2>;  ///< The unknowns, the depth, the residual.

  Normal point_equations(const WindowPoint& point, const std::vector<std::vector<Pose>>& poses,
                         std::vector<double>& errors) const;

  /// The angle, in radians, by which a typical point moves once the rotation is taken out.
  double parallax() const;

  static constexpr double kDifferenceStep = 1e-6;
  const VisualInertialInput& input_;
  InitialWindow window_;
  Unknowns unmoved_;  ///< If the rig has no velocity at either end.
  Unknowns x_;
  double pixel_;         ///< In radians.
  double noise_ = 0.02;  ///< Likewise; it follows the errors down.
};

DynamicInitialiser::Normal DynamicInitialiser::point_equations(
    const WindowPoint& point, const std::vector<std::vector<Pose>>& poses,
    std::vector<double>& errors) const {
  Normal normal = Normal::Zero();
  for (const auto& [view, ray] : std::span(point.rays).subspan(1)) {
    if (view >= poses[0].size()) break;
    const Vec3 predicted = predicted_ray(point, point.inverse_depth, poses[0], view);
    Mat<kUnknowns + 2, 3> rows;
    for (int i = 0; i < kUnknowns; ++i)
      rows.row(i) = (predicted_ray(point, point.inverse_depth, poses[1 + i], view) - predicted) /
                    kDifferenceStep;
    rows.row(kUnknowns) =
        (predicted_ray(point, point.inverse_depth + kDifferenceStep, poses[0], view) - predicted) /
        kDifferenceStep;
    rows.row(kUnknowns + 1) = predicted - ray;
    errors.push_back((predicted - ray).norm());
    rows /= std::hypot(noise_, errors.back() / 2);  // Cauchy's weight.
    normal += rows.lazyProduct(rows.transpose());
  }
  return normal;
}

void DynamicInitialiser::iterate(double seconds, bool move_depths) {
  constexpr int kDepth = kUnknowns;
  const Stamp end = window_.views.front().stamp + to_nanoseconds(seconds);
  const auto last = std::find_if(window_.views.begin(), window_.views.end(),
                                 [&](const WindowView& view) { return view.stamp > end; });
  const auto poses = view_poses(input_, {window_.views.begin(), last}, x_, kDifferenceStep);

  Normal total = Normal::Zero();
  std::vector<Vec<kUnknowns + 2>> depth_rows;
  std::vector<double> errors;
  for (const WindowPoint& point : window_.points) {
    const Normal normal = point_equations(point, poses, errors);
    total += normal;
    depth_rows.emplace_back(normal.col(kDepth) / (normal(kDepth, kDepth) + kDynamic.depth_damping));
    if (move_depths) total -= normal.col(kDepth).lazyProduct(depth_rows.back().transpose());
  }
  MatX hessian = total.topLeftCorner<kUnknowns, kUnknowns>();
  VecX gradient = total.col(kUnknowns + 1).head<kUnknowns>();

  // Priors on the velocity, the biases and gravity's length.
  Unknowns information;
  information << Vec3::Constant(1 / square(kDynamic.speed_sigma)), Vec3::Zero(),
      Vec3::Constant(1 / square(kDynamic.gyro_bias_sigma)),
      Vec3::Constant(1 / square(kDynamic.accel_bias_sigma));
  hessian.diagonal() += information;
  gradient += information.cwiseProduct(x_ - unmoved_);
  const Vec3 down = x_.segment<3>(3).normalized();
  hessian.block<3, 3>(3, 3) += 1e6 * down * down.transpose() + Mat3::Identity();

  const Unknowns step = -solve_symmetric(hessian, gradient);
  if (!step.allFinite()) return;
  x_ += step;
  x_.segment<3>(3) = kStandardGravity * x_.segment<3>(3).normalized();
  for (std::size_t i = 0; move_depths && i < depth_rows.size(); ++i) {
    double& inverse_depth = window_.points[i].inverse_depth;
    const double moved =
        inverse_depth - depth_rows[i][kUnknowns + 1] - depth_rows[i].head<kUnknowns>().dot(step);
    inverse_depth =
        std::clamp(moved, std::max(0.005, inverse_depth / 3), std::min(10.0, inverse_depth * 3));
  }
  noise_ = std::max(0.5 * pixel_, median(errors));
}

double DynamicInitialiser::parallax() const {
  const std::vector<Pose> poses = view_poses(input_, window_.views, x_, 0).front();
  std::vector<double> angles;
  for (const WindowPoint& point : window_.points) {
    double largest = 0;
    for (const auto& [view, ray] : point.rays)
      largest = std::max(largest, (predicted_ray(point, 0, poses, view) - ray).norm());
    angles.push_back(largest);
  }
  return median(angles);
}

InitialState DynamicInitialiser::result() const {
  const Unknowns& x = parallax() > kDynamic.min_parallax * noise_ ? x_ : unmoved_;
  const Mat3 R = so3::aligning(x.segment<3>(3), -Vec3::UnitZ());
  InitialSigmas sigmas = kDynamic.guess;
  sigmas.velocity = std::max(sigmas.velocity, x.head<3>().norm());  // The scale may be far out.
  return {window_.views.front().stamp,
          {{R}, R * x.head<3>(), {x.segment<3>(6), Vec3::Zero()}},
          false,
          sigmas.covariance()};
}

}  // namespace

std::optional<InitialState> initialise_dynamic(const VisualInertialInput& input,
                                               std::span<const FrameSet> schedule) {
  InitialWindow window = collect_window(input, schedule);
  const auto first_view = [](const WindowPoint& point) { return point.rays.front().first; };
  if (std::ranges::count(window.points, 0U, first_view) < kDynamic.min_points) return std::nullopt;
  DynamicInitialiser fit(input, std::move(window), estimate_gyro_bias(input, schedule));
  // Depths held in front of the camera settle which way it moves.
  for (int i = 0; i < 3; ++i) fit.iterate(0.35, false);
  for (const double seconds : {0.35, 0.6, 1.0, 1.5, kDynamic.seconds, kDynamic.seconds}) {
    for (int i = 0; i < 4; ++i) fit.iterate(seconds, true);
  }
  const InitialState initial = fit.result();
  return initial.state.velocity.allFinite() ? std::optional(initial) : std::nullopt;
}

}  // namespace boresight::features
