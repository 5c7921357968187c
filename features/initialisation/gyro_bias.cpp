#include "features/initialisation/gyro_bias.h"

#include <Eigen/LU>
#include <algorithm>
#include <vector>

#include "features/geometry/two_view.h"
#include "math/lie/so3.h"
#include "math/linear/symmetric_eigen.h"
#include "math/solver/gauss_newton.h"
#include "math/statistics.h"
#include "models/imu/preintegration.h"

namespace boresight::features {
namespace {

constexpr struct GyroBiasOptions {
  double seconds = 8;            ///< In which hand-held motion changes its direction.
  Stamp spacing = 240'000'000;   ///< Of a pair's frames. Most tracks outlive it.
  std::size_t min_features = 8;  ///< Of a pair: more than its five unknowns.
  double sigma = 0.2;            ///< Of the prior, in rad/s: an uncalibrated MEMS part.
  int iterations = 10;
} kGyroBias;

/// Two frames of one camera, with their rays in the IMU's axes.
struct FramePair {
  Preintegration motion;
  std::vector<RayPair> rays;
  std::vector<double> weights;  ///< From the latest residuals.

  /// R_first_second
  Mat3 rotation(const Vec3& bias) const {
    return so3::exp(motion.d_bias.topLeftCorner<3, 3>() * bias) * motion.rotation;
  }
};

std::vector<FramePair> collect_pairs(const VisualInertialInput& input,
                                     std::span<const FrameSet> schedule) {
  std::vector<FramePair> pairs;
  const Stamp first = input.time_of(schedule.front().front());
  Stamp due = first;
  for (const FrameSet& set : schedule) {
    const Stamp stamp = input.time_of(set.front());
    if (to_seconds(stamp - first) > kGyroBias.seconds) break;
    if (stamp < due) continue;
    const Camera& camera = input.rig.cameras[set.front().camera];
    const FeatureTracks& frames = input.tracks[set.front().camera];
    const FeatureFrame& frame = input.frame(set.front());
    const auto later =
        std::ranges::lower_bound(frames, frame.stamp + kGyroBias.spacing, {}, &FeatureFrame::stamp);
    if (later == frames.end() || imu_time(camera, later->stamp) > input.samples.back().stamp)
      continue;
    std::vector<RayPair> rays = common_rays(camera.lens, frame, camera.lens, *later);
    if (rays.size() < kGyroBias.min_features) continue;
    const Mat3 R_imu_cam = camera.T_cam_body.R.transpose();
    for (RayPair& ray : rays) ray = {R_imu_cam * ray.first, R_imu_cam * ray.second};
    due = imu_time(camera, later->stamp);
    pairs.push_back(
        {preintegrate(input.samples, stamp, due, {}), rays, std::vector<double>(rays.size(), 1)});
  }
  return pairs;
}

/// The bias if the rig only turned: the median of what each pair's best rotation asks for.
Vec3 bias_without_travel(std::span<const FramePair> pairs) {
  std::vector<double> axes[3];
  for (const FramePair& pair : pairs) {
    const Vec3 excess = so3::log(pure_rotation(pair.rays) * pair.motion.rotation);
    for (int i = 0; i < 3; ++i) axes[i].push_back(excess[i] / pair.motion.seconds);
  }
  return {median(axes[0]), median(axes[1]), median(axes[2])};
}

/// Adds a pair's equations for the bias, with its direction of travel eliminated.
void add_pair(FramePair& pair, const Vec3& bias, double pixel, GaussNewtonSystem<1, 3>& total) {
  const Mat3 R = pair.rotation(bias);
  std::vector<Vec3> normals;
  Mat3 scatter = Mat3::Zero();
  for (std::size_t i = 0; i < pair.rays.size(); ++i) {
    normals.emplace_back(so3::hat(pair.rays[i].first) * Vec3(R * pair.rays[i].second));
    scatter += pair.weights[i] * normals[i] * normals[i].transpose();
  }
  // The first axis is the direction of travel, and the others are those in which it can turn.
  const Mat3 axes = symmetric_eigen(scatter).vectors;
  std::vector<double> errors;
  for (const Vec3& normal : normals) errors.push_back(std::abs(normal.dot(axes.col(0))));
  const double sigma = std::max(0.25 * pixel, mad_sigma(errors));
  const Loss loss = Loss::cauchy(2);
  GaussNewtonSystem<1, 5> own;
  for (std::size_t i = 0; i < normals.size(); ++i) {
    const Vec3 along = axes.transpose() * normals[i] / sigma;
    const Vec3 d_turn =
        so3::hat(R * pair.rays[i].second) * Vec3(so3::hat(axes.col(0)) * pair.rays[i].first);
    Mat<1, 5> jacobian;
    jacobian << d_turn.transpose() * pair.motion.d_bias.topLeftCorner<3, 3>() / sigma, along.y(),
        along.z();
    own.add(along.head<1>(), jacobian, loss);
    pair.weights[i] = loss.weight(square(along.x()));
  }
  const Mat<3, 2> gain =
      own.information.topRightCorner<3, 2>() *
      Mat2(own.information.bottomRightCorner<2, 2>() + Mat2::Identity()).inverse();
  total.information +=
      own.information.topLeftCorner<3, 3>() - gain * own.information.bottomLeftCorner<2, 3>();
  total.gradient += own.gradient.head<3>() - gain * own.gradient.tail<2>();
}

}  // namespace

Vec3 estimate_gyro_bias(const VisualInertialInput& input, std::span<const FrameSet> schedule) {
  std::vector<FramePair> pairs = collect_pairs(input, schedule);
  const double pixel = 1 / input.rig.cameras.front().lens.focal_length();
  Vec3 bias = bias_without_travel(pairs);
  const auto linearise = [&](GaussNewtonSystem<1, 3>& system) {
    system.information = Mat3::Identity() / square(kGyroBias.sigma);
    system.gradient = system.information * bias;
    for (FramePair& pair : pairs) add_pair(pair, bias, pixel, system);
  };
  gauss_newton<1, 3>(kGyroBias.iterations, linearise, [&](const Vec3& step) { bias += step; });
  return bias.allFinite() ? bias : Vec3::Zero();
}

}  // namespace boresight::features
