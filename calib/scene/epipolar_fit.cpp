#include "calib/scene/epipolar_fit.h"

#include <tbb/parallel_for_each.h>

#include <algorithm>

#include "features/geometry/two_view.h"
#include "math/solver/least_squares.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr struct EpipolarFitOptions {
  /// Seconds between a pair's frames, if enough features last so long. A wide turn shows the lens.
  double spacing = 0.5;
  std::size_t most_pairs = 100;
  std::size_t least_pairs = 8;
  std::size_t most_features = 40;   ///< In a pair. The result is only a start.
  std::size_t least_features = 15;  ///< Three times its unknowns.
  int rounds = 4;  ///< The robust loss narrows, and the translations start afresh, in each.
  SolveOptions round{.max_iterations = 5, .cost_tolerance = 5e-3};
  double loss_sigmas = 3;
  /// The priors' sigmas. The principal point's is a share of the image's diagonal. The first radial
  /// term is 1/3 for a pinhole and -1/6 for an orthographic lens, and the second 2/15 and 1/120.
  double focal_sigma = 1, centre_sigma = 0.02, k1_sigma = 0.3, k2_sigma = 0.1;
  double rotation_sigma = 0.3, timeshift_sigma = 0.05, bias_sigma = 0.2;
} kEpipolar;

struct FramePair {
  TimeSpan span;  ///< In the signal's seconds, by the start's time shift.
  std::vector<std::pair<Vec2, Vec2>> pixels;
  Mat3 basis = Mat3::Identity();  ///< The translation is basis (heading, 1).
  Vec2 heading = Vec2::Zero();
  Vec3 turn = Vec3::Zero();  ///< With no gyroscope: the rotation vector of R_second_first.
};

/// What all pairs share, as steps from a start.
struct EpipolarModel {
  const EpipolarFit& start;
  const GyroIntegrator* gyro;  ///< Under the start's bias; null if there is none.
  bool holds_lens;
  Vec<5> lens = Vec<5>::Zero();      ///< The logarithm of the focal length, cx, cy, k1 and k2.
  Vec<7> mounting = Vec<7>::Zero();  ///< The rotation, the time shift and the gyroscope's bias.

  Lens lens_at(const double* step) const {
    if (holds_lens) return start.camera.lens;
    VecX parameters = start.camera.lens.parameters();
    parameters.head<2>() *= std::exp(step[0]);
    parameters.segment<4>(2) += Vec<4>(step + 1);
    return start.camera.lens.with_parameters(parameters);
  }

  /// R_second_first, with `step` the mounting's, or with no gyroscope the pair's own turn.
  Mat3 rotation_at(const FramePair& pair, const double* step) const {
    if (!gyro) return so3::exp(Vec3(step));
    const Mat3 R_cam_imu = so3::exp(Vec3(step)) * start.camera.T_cam_body.R;
    const Mat3 half_drift = so3::exp(0.5 * pair.span.length() * Vec3(step + 4));
    const Mat3 turn =
        gyro->at(pair.span.end + step[3]).transpose() * gyro->at(pair.span.begin + step[3]);
    return R_cam_imu * Mat3(half_drift * Mat3(turn * half_drift)) * R_cam_imu.transpose();
  }
};

/// A feature's two rays, each with its derivative by the pixel.
struct FeatureRays {
  features::RayPair rays;
  Mat<3, 2> d_first;
  Mat<3, 2> d_second;
};

std::vector<std::optional<FeatureRays>> rays_under(const Lens& lens, const FramePair& pair) {
  std::vector<std::optional<FeatureRays>> all;
  for (const auto& [from, to] : pair.pixels) {
    Mat<3, 2> d_first;
    Mat<3, 2> d_second;
    const std::optional<Vec3> first = lens.unproject(from, &d_first);
    const std::optional<Vec3> second = lens.unproject(to, &d_second);
    all.emplace_back();
    if (first && second) all.back() = {{*first, *second}, d_first, d_second};
  }
  return all;
}

VecX sampson_errors(std::span<const std::optional<FeatureRays>> all, const Pose& T_second_first) {
  constexpr double kNoRayPx = 1e3;  // Far beyond the robust loss's scale.
  const Mat3 essential = features::essential_matrix(T_second_first);
  VecX errors = VecX::Constant(std::ssize(all), kNoRayPx);
  for (Eigen::Index i = 0; i < errors.size(); ++i) {
    const std::optional<FeatureRays>& own = all[i];
    if (!own) continue;
    const Vec3 by_second = essential * own->rays.first;
    const Vec3 by_first = essential.transpose() * own->rays.second;
    errors[i] = own->rays.second.dot(by_second) /
                std::sqrt((own->d_first.transpose() * by_first).squaredNorm() +
                          (own->d_second.transpose() * by_second).squaredNorm() + 1e-30);
  }
  return errors;
}

/// A pair's errors in sigmas, each as the signed root of Cauchy's loss. The derivatives are forward
/// differences, since those of Sampson's denominator would need the lens's second ones.
class PairCost : public Residual {
 public:
  PairCost(EpipolarModel& model, FramePair& pair, double noise_px)
      : model_(model), pair_(pair), noise_px_(noise_px) {
    add_blocks(model.lens, pair.heading);
    add_block(model.gyro ? block_of(model.mounting) : block_of(pair.turn));
    set_num_residuals(static_cast<int>(pair.pixels.size()));
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    enum { kLens, kHeading, kRotation, kBlocks };
    constexpr double kStep = 1e-6;
    std::array<VecX, kBlocks> values;
    for (int block = 0; block < kBlocks; ++block)
      values[block] = Eigen::Map<const VecX>(parameters[block], parameter_block_sizes()[block]);
    const auto rays_now = [&] { return rays_under(model_.lens_at(values[kLens].data()), pair_); };
    const auto errors_of = [&](std::span<const std::optional<FeatureRays>> rays) -> VecX {
      const Pose motion{model_.rotation_at(pair_, values[kRotation].data()),
                        pair_.basis * Vec3(values[kHeading][0], values[kHeading][1], 1)};
      return (sampson_errors(rays, motion) / noise_px_).unaryExpr([](double error) {
        return std::copysign(std::sqrt(Loss::cauchy(kEpipolar.loss_sigmas).cost(square(error))),
                             error);
      });
    };
    const std::vector<std::optional<FeatureRays>> rays = rays_now();
    const VecX errors = errors_of(rays);
    std::ranges::copy(errors, residuals);
    for (int block = 0; jacobians && block < kBlocks; ++block) {
      if (!jacobians[block]) continue;
      JacobianMap<> jacobian(jacobians[block], errors.size(), values[block].size());
      for (Eigen::Index i = 0; i < jacobian.cols(); ++i) {
        values[block][i] += kStep;
        jacobian.col(i) =
            ((block == kLens ? errors_of(rays_now()) : errors_of(rays)) - errors) / kStep;
        values[block][i] = parameters[block][i];
      }
    }
    return errors.allFinite();
  }

 private:
  const EpipolarModel& model_;
  const FramePair& pair_;
  double noise_px_;
};

std::vector<FramePair> choose_pairs(const Camera& camera, const FeatureTracks& frames,
                                    const ImuSignal* signal) {
  std::vector<FramePair> pairs;
  for (std::size_t i = 0; i < frames.size(); i += 1 + frames.size() / kEpipolar.most_pairs) {
    std::vector<std::pair<Vec2, Vec2>> shared;
    Stamp last = frames[i].stamp;
    for (std::size_t j = i + 1; j < frames.size(); ++j) {
      if (to_seconds(frames[j].stamp - frames[i].stamp) > 1.01 * kEpipolar.spacing) break;
      std::vector<std::pair<Vec2, Vec2>> now;
      for_common_features(frames[i], frames[j], [&](const Feature& a, const Feature& b) {
        now.emplace_back(a.pixel, b.pixel);
      });
      // Once most features are lost, those that remain lie at one side of the image.
      if (now.size() <
          std::max(kEpipolar.least_features, shared.empty() ? 0 : frames[i].features.size() / 2))
        break;
      shared = std::move(now);
      last = frames[j].stamp;
    }
    FramePair pair;
    if (signal)
      pair.span = {signal->time_of(frames[i].stamp) + camera.timeshift,
                   signal->time_of(last) + camera.timeshift};
    const double margin = kEpipolar.timeshift_sigma;
    if (shared.empty() ||
        (signal && !signal->covers({pair.span.begin - margin, pair.span.end + margin})))
      continue;
    const std::size_t count = std::min(shared.size(), kEpipolar.most_features);
    for (std::size_t k = 0; k < count; ++k)
      pair.pixels.push_back(shared[k * shared.size() / count]);
    pairs.push_back(std::move(pair));
  }
  return pairs;
}

/// Starts each pair's own parameters afresh, and gives the robust sigma of all errors.
double restart_pairs(const EpipolarModel& model, std::span<FramePair> pairs) {
  const Lens lens = model.lens_at(model.lens.data());
  std::vector<VecX> errors(pairs.size());
  tbb::parallel_for_each(pairs, [&](FramePair& pair) {
    const std::vector<std::optional<FeatureRays>> all = rays_under(lens, pair);
    std::vector<features::RayPair> rays;
    for (const std::optional<FeatureRays>& own : all) {
      if (own) rays.push_back(own->rays);
    }
    const auto errors_at = [&](const Mat3& R, const Vec3& t) -> VecX {
      return sampson_errors(all, {R, t}).cwiseAbs();
    };
    const auto middle = [](const VecX& sizes) { return median({sizes.begin(), sizes.end()}); };
    Mat3 R = model.rotation_at(pair, model.gyro ? model.mounting.data() : pair.turn.data());
    Vec3 t = pair.basis * Vec3(pair.heading.x(), pair.heading.y(), 1);
    VecX& own = errors[&pair - pairs.data()] = errors_at(R, t);
    if (rays.size() >= kEpipolar.least_features) {
      const Mat3 R_fresh =
          model.gyro
              ? R
              : features::refine_rotation(rays, features::pure_rotation(rays)).R_second_first;
      const Vec3 t_fresh = features::best_translation(rays, R_fresh);
      if (const VecX fresh = errors_at(R_fresh, t_fresh); middle(fresh) < middle(own))
        std::tie(R, t, own) = std::tuple(R_fresh, t_fresh, fresh);
    }
    pair.turn = so3::log(R);
    pair.basis = so3::aligning(Vec3::UnitZ(), t);
    pair.heading.setZero();
  });
  std::vector<double> sizes;
  for (const VecX& own : errors) sizes.insert(sizes.end(), own.begin(), own.end());
  return mad_sigma(sizes) + 1e-3;
}

void solve_pairs(EpipolarModel& model, std::span<FramePair> pairs, double noise_px,
                 const Progress& progress) {
  LeastSquares problem;
  const auto add_shared = [&](auto& block, const VecX& mean, const VecX& sigmas) {
    problem.add_shared_block(block_of(block));
    problem.add_prior(block.data(), mean, sigmas);
  };
  const double centre_sigma = kEpipolar.centre_sigma * model.start.camera.size.diagonal();
  if (!model.holds_lens)
    add_shared(model.lens, Vec<5>::Zero(),
               Vec<5>(kEpipolar.focal_sigma, centre_sigma, centre_sigma, kEpipolar.k1_sigma,
                      kEpipolar.k2_sigma));
  if (model.gyro)
    add_shared(model.mounting, (Vec<7>() << Vec<4>::Zero(), -model.start.gyro_bias).finished(),
               (Vec<7>() << Vec3::Constant(kEpipolar.rotation_sigma), kEpipolar.timeshift_sigma,
                Vec3::Constant(kEpipolar.bias_sigma))
                   .finished());
  for (double place = 0; FramePair & pair : pairs) {
    problem.add_local_block(block_of(pair.heading), ++place);
    // With no parallax the translation is arbitrary.
    problem.add_prior(pair.heading.data(), Vec2::Zero(), Vec2::Ones());
    if (!model.gyro) problem.add_local_block(block_of(pair.turn), place);
    problem.add(std::make_unique<PairCost>(model, pair, noise_px));
  }
  problem.solve(kEpipolar.round, progress);
}

}  // namespace

Lens equidistant_lens(const ImageSize& size, double corner_angle) {
  return Lens::starts("pinhole-equi", size.diagonal() / 2 / corner_angle, size.centre()).front();
}

EpipolarFit fit_epipolar(const EpipolarFit& start, const FeatureTracks& frames,
                         const ImuSignal* signal, bool holds_lens, const Progress& progress) {
  std::vector<FramePair> pairs = choose_pairs(start.camera, frames, signal);
  if (pairs.size() < kEpipolar.least_pairs) return {start.camera, start.gyro_bias};
  std::optional<GyroIntegrator> gyro;
  if (signal) gyro.emplace(*signal, start.gyro_bias);
  EpipolarModel model{start, gyro ? &*gyro : nullptr, holds_lens};
  for (int round = 0; round < kEpipolar.rounds; ++round)
    solve_pairs(model, pairs, restart_pairs(model, pairs), progress);

  EpipolarFit fit{start.camera, start.gyro_bias + model.mounting.tail<3>(),
                  restart_pairs(model, pairs)};
  fit.camera.lens = model.lens_at(model.lens.data());
  fit.camera.T_cam_body.R = so3::exp(model.mounting.head<3>()) * start.camera.T_cam_body.R;
  fit.camera.timeshift += model.mounting[3];
  return fit;
}

}  // namespace boresight::calib
