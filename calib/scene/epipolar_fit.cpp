#include "calib/scene/epipolar_fit.h"

#include <Eigen/LU>
#include <algorithm>
#include <memory>

#include "features/geometry/two_view.h"
#include "math/parallel/loops.h"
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
  /// The robust loss narrows from round to round. Every start gets the first few, in which the
  /// principal point, the second radial term and the bias are held. From far off, those would turn
  /// every pair by a little, which its translation then takes up along with the lens's error.
  int trial_rounds = 3, last_rounds = 10;
  double settled = 0.97;  ///< The ratio of a round's noise to the one before that ends them early.
  std::size_t finalists = 2;
  SolveOptions round{
      .max_iterations = 3, .cost_tolerance = 5e-3, .near_solution = true, .max_halvings = 3};
  double loss_sigmas = 3;
  /// The priors' sigmas. The principal point's is a share of the image's diagonal. The first radial
  /// term is 1/3 for a pinhole and -1/6 for an orthographic lens, and the second 2/15 and 1/120.
  double focal_sigma = 1, centre_sigma = 0.02, k1_sigma = 0.3, k2_sigma = 0.1;
  double rotation_sigma = 0.3, timeshift_sigma = 0.05, bias_sigma = 0.05;
} kEpipolar;

struct FramePair {
  TimeSpan span;  ///< In the signal's seconds, by the start's time shift.
  std::vector<std::pair<Vec2, Vec2>> pixels;
  Vec3 turn = Vec3::Zero();  ///< With no gyroscope: the rotation vector of R_second_first.
};

/// What all pairs share, as steps from a start.
struct EpipolarModel {
  const EpipolarFit& start;
  std::optional<GyroIntegrator> gyro;  ///< Under the start's bias.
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

using PairRays = std::span<const std::optional<FeatureRays>>;

/// |de / d(p, q)|^2
double sampson_variance(const FeatureRays& own, const Mat3& essential) {
  return (own.d_first.transpose() * Vec3(essential.transpose() * own.rays.second)).squaredNorm() +
         (own.d_second.transpose() * Vec3(essential * own.rays.first)).squaredNorm() + 1e-30;
}

VecX sampson_errors(PairRays all, const Pose& T_second_first) {
  constexpr double kNoRayPx = 1e3;  // Far beyond the robust loss's scale.
  const Mat3 essential = features::essential_matrix(T_second_first);
  VecX errors = VecX::Constant(std::ssize(all), kNoRayPx);
  for (Eigen::Index i = 0; i < errors.size(); ++i) {
    if (const std::optional<FeatureRays>& own = all[i])
      errors[i] = own->rays.second.dot(essential * own->rays.first) /
                  std::sqrt(sampson_variance(*own, essential));
  }
  return errors;
}

/// The translation's direction that suits a rotation, by reweighted least squares. It lies in
/// every epipolar plane, so it is the direction that their normals lack.
Vec3 heading_for(PairRays all, const Mat3& R_second_first, double noise_px) {
  constexpr int kRounds = 4;
  const Loss loss = Loss::cauchy(kEpipolar.loss_sigmas * noise_px);
  Vec3 heading = Vec3::Zero();
  for (int round = 0; round < kRounds; ++round) {
    const Mat3 essential = features::essential_matrix({R_second_first, heading});
    Mat3 scatter = Mat3::Zero();
    for (const std::optional<FeatureRays>& own : all) {
      if (!own) continue;
      const Vec3 normal = so3::hat(own->rays.second) * Vec3(R_second_first * own->rays.first);
      // At first every plane counts alike, so that no one false track decides.
      const double variance =
          round == 0 ? normal.squaredNorm() + 1e-30 : sampson_variance(*own, essential);
      scatter += loss.weight(square(heading.dot(normal)) / variance) / variance * normal *
                 normal.transpose();
    }
    heading = so3::main_axis(scatter.trace() * Mat3::Identity() - scatter);
  }
  return heading;
}

/// A pair's errors in sigmas, each as the signed root of Cauchy's loss. Its translation is solved
/// for in each evaluation and projected out of the Jacobian, which straightens the valley in which
/// it trades against the lens. The derivatives are forward differences, since those of Sampson's
/// denominator would need the lens's second ones.
class PairCost : public Residual {
 public:
  PairCost(EpipolarModel& model, FramePair& pair, double noise_px)
      : model_(model), pair_(pair), noise_px_(noise_px) {
    add_blocks(model.lens);
    add_block(model.gyro ? block_of(model.mounting) : block_of(pair.turn));
    set_num_residuals(static_cast<int>(pair.pixels.size()));
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    constexpr double kStep = 1e-6;
    const auto rays = rays_under(model_.lens_at(parameters[0]), pair_);
    const Mat3 R = model_.rotation_at(pair_, parameters[1]);
    const Vec3 t = heading_for(rays, R, noise_px_);
    const VecX errors = errors_of(rays, {R, t});
    std::ranges::copy(errors, residuals);
    if (!jacobians) return errors.allFinite();

    const Mat3 across = so3::aligning(Vec3::UnitZ(), t);
    MatX d_heading(errors.size(), 2);
    for (int i = 0; i < 2; ++i)
      d_heading.col(i) = (errors_of(rays, {R, t + kStep * across.col(i)}) - errors) / kStep;
    // With no parallax the translation is arbitrary, so it has a prior of a radian.
    const Mat2 covariance =
        Mat2(d_heading.transpose().lazyProduct(d_heading) + Mat2::Identity()).inverse();
    for (int block = 0; block < 2; ++block) {
      const int size = parameter_block_sizes()[block];
      for (int i = 0; jacobians[block] && i < size; ++i) {
        const VecX moved =
            Eigen::Map<const VecX>(parameters[block], size) + kStep * VecX::Unit(size, i);
        const VecX slope =
            ((block == 0 ? errors_of(rays_under(model_.lens_at(moved.data()), pair_), {R, t})
                         : errors_of(rays, {model_.rotation_at(pair_, moved.data()), t})) -
             errors) /
            kStep;
        JacobianMap<>(jacobians[block], errors.size(), size).col(i) =
            slope -
            d_heading.lazyProduct(Vec2(covariance * d_heading.transpose().lazyProduct(slope)));
      }
    }
    return errors.allFinite();
  }

 private:
  VecX errors_of(PairRays rays, const Pose& T_second_first) const {
    return (sampson_errors(rays, T_second_first) / noise_px_).unaryExpr([](double error) {
      return std::copysign(std::sqrt(Loss::cauchy(kEpipolar.loss_sigmas).cost(square(error))),
                           error);
    });
  }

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

/// The robust sigma of all errors, given the one before. With no gyroscope it also starts each
/// pair's turn afresh, where that fits better.
double review_pairs(const EpipolarModel& model, std::span<FramePair> pairs, double noise_px) {
  const Lens lens = model.lens_at(model.lens.data());
  std::vector<std::vector<double>> errors(pairs.size());
  parallel_for(pairs.size(), [&](std::size_t i) {
    FramePair& pair = pairs[i];
    const std::vector<std::optional<FeatureRays>> all = rays_under(lens, pair);
    const auto errors_at = [&](const Mat3& R) {
      const VecX sizes = sampson_errors(all, {R, heading_for(all, R, noise_px)}).cwiseAbs();
      return std::vector<double>(sizes.begin(), sizes.end());
    };
    errors[i] =
        errors_at(model.rotation_at(pair, model.gyro ? model.mounting.data() : pair.turn.data()));
    std::vector<features::RayPair> rays;
    for (const std::optional<FeatureRays>& own : all) {
      if (own) rays.push_back(own->rays);
    }
    if (model.gyro || rays.size() < kEpipolar.least_features) return;
    const Mat3 R = features::refine_rotation(rays, features::pure_rotation(rays)).R_second_first;
    if (std::vector<double> fresh = errors_at(R); median(fresh) < median(errors[i])) {
      pair.turn = so3::log(R);
      errors[i] = std::move(fresh);
    }
  });
  std::vector<double> sizes;
  for (const std::vector<double>& own : errors) sizes.insert(sizes.end(), own.begin(), own.end());
  return mad_sigma(sizes) + 1e-3;
}

void solve_pairs(EpipolarModel& model, std::span<FramePair> pairs, double noise_px, bool is_trial,
                 const Progress& progress) {
  LeastSquares problem;
  const auto add_shared = [&](auto& block, const VecX& mean, const VecX& sigmas) {
    problem.add_shared_block(block_of(block));
    problem.add_prior(block.data(), mean, sigmas);
  };
  constexpr double kHeld = 1e-6;
  const double freedom = is_trial ? kHeld : 1;
  const double centre_sigma = freedom * kEpipolar.centre_sigma * model.start.camera.size.diagonal();
  if (!model.holds_lens)
    add_shared(model.lens, Vec<5>::Zero(),
               Vec<5>(kEpipolar.focal_sigma, centre_sigma, centre_sigma, kEpipolar.k1_sigma,
                      freedom * kEpipolar.k2_sigma));
  if (model.gyro)
    add_shared(model.mounting, Vec<7>::Zero(),
               (Vec<7>() << Vec3::Constant(kEpipolar.rotation_sigma), kEpipolar.timeshift_sigma,
                Vec3::Constant(freedom * kEpipolar.bias_sigma))
                   .finished());
  for (double place = 0; FramePair & pair : pairs) {
    if (!model.gyro) problem.add_local_block(block_of(pair.turn), ++place);
    problem.add(std::make_unique<PairCost>(model, pair, noise_px));
  }
  problem.solve(kEpipolar.round, progress);
}

/// One start on its way.
struct EpipolarRun {
  std::size_t place;
  EpipolarModel model;
  std::vector<FramePair> pairs;
  double noise_px = review_pairs(model, pairs, INFINITY);

  void refine(bool is_trial, const Progress& progress) {
    for (int i = 0; i < (is_trial ? kEpipolar.trial_rounds : kEpipolar.last_rounds); ++i) {
      solve_pairs(model, pairs, noise_px, is_trial, progress);
      const double before = std::exchange(noise_px, review_pairs(model, pairs, noise_px));
      if (noise_px > kEpipolar.settled * before) return;
    }
  }

  EpipolarFit result() const {
    EpipolarFit fit{model.start.camera, model.start.gyro_bias + model.mounting.tail<3>(), noise_px};
    fit.camera.lens = model.lens_at(model.lens.data());
    fit.camera.T_cam_body.R = so3::exp(model.mounting.head<3>()) * fit.camera.T_cam_body.R;
    fit.camera.timeshift += model.mounting[3];
    return fit;
  }
};

}  // namespace

Lens equidistant_lens(const ImageSize& size, double corner_angle) {
  return Lens::starts("pinhole-equi", size.diagonal() / 2 / corner_angle, size.centre()).front();
}

std::pair<std::size_t, EpipolarFit> fit_epipolar(std::span<const EpipolarFit> starts,
                                                 const FeatureTracks& frames,
                                                 const ImuSignal* signal, bool holds_lens,
                                                 const Progress& progress) {
  std::vector<std::unique_ptr<EpipolarRun>> runs;
  for (std::size_t i = 0; i < starts.size(); ++i) {
    std::vector<FramePair> pairs = choose_pairs(starts[i].camera, frames, signal);
    if (pairs.size() < kEpipolar.least_pairs) continue;
    EpipolarModel model{starts[i], std::nullopt, holds_lens};
    if (signal) model.gyro.emplace(*signal, starts[i].gyro_bias);
    runs.push_back(
        std::make_unique<EpipolarRun>(EpipolarRun{i, std::move(model), std::move(pairs)}));
  }
  if (runs.empty()) return {};
  for (const bool is_trial : {true, false}) {
    for (const auto& run : runs) run->refine(is_trial, progress);
    std::ranges::stable_sort(runs, {}, &EpipolarRun::noise_px);
    runs.resize(std::min(runs.size(), kEpipolar.finalists));
  }
  return {runs.front()->place, runs.front()->result()};
}

}  // namespace boresight::calib
