#include "calib/cameras/free_corners.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>

#include "calib/cameras/shared_blocks.h"
#include "math/linear/dense.h"
#include "math/linear/skyline.h"
#include "math/linear/symmetric_eigen.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

/// The cost 2 g.d + d.H d of one corner's offset, with all else held.
struct OffsetCost {
  Mat3 hessian = Mat3::Zero();
  Vec3 gradient = Vec3::Zero();

  OffsetCost operator+(const OffsetCost& other) const {
    return {hessian + other.hessian, gradient + other.gradient};
  }
  Mat3 covariance(const Vec3& prior_variances) const {
    return Mat3(hessian + Mat3(prior_variances.cwiseInverse().asDiagonal())).inverse();
  }
  Vec3 offset(const Vec3& prior_variances) const {
    return -(covariance(prior_variances) * gradient);
  }
  double at(const Vec3& d) const { return d.dot(2 * gradient + hessian * d); }
};

/// The normal equations of the offsets d and of x: the views' poses, the board's shape, and each
/// camera's other blocks.
struct CornerSystem {
  Quadratic others;                                ///< Of x.
  MatX cross;                                      ///< H_dx
  std::vector<std::array<OffsetCost, 2>> corners;  ///< From the earlier views, and the later.
  std::vector<int> lens_places;                    ///< In x.
  Eigen::Index pose_size = 0;
  double cost = 0;

  explicit CornerSystem(std::span<const CameraState> cameras);

 private:
  /// `places` are those in x of the view's pose and model.
  void add_view(const CornerModel& model, const ViewFit& view, const std::vector<int>& places,
                int half);
};

CornerSystem::CornerSystem(std::span<const CameraState> cameras)
    : corners(cameras.front().model.points.size()) {
  const VecX& shape = cameras.front().model.shape;
  Eigen::Index size = shape.size();
  for (const CameraState& camera : cameras) {
    pose_size += 6 * std::ssize(camera.views);
    size += 6 * std::ssize(camera.views) + camera.model.free_size() - shape.size();
  }
  others = {MatX::Zero(size, size), VecX::Zero(size)};
  cross.setZero(3 * std::ssize(corners), size);
  others.gradient.segment(pose_size, shape.size()) = shape;
  int next_pose = 0;
  auto next_own = static_cast<int>(pose_size + shape.size());
  for (const CameraState& camera : cameras) {
    const CornerModel& model = camera.model;
    const VecX prior = prior_sigmas(camera);
    std::vector<int> places(6);
    for (const CameraBlock block : kCameraBlocks) {
      for (int i = 0; i < model.size_of(block); ++i) {
        const int place =
            block == CameraBlock::kShape ? static_cast<int>(pose_size) + i : next_own++;
        if (others.hessian(place, place) == 0)
          others.hessian(place, place) = 1 / square(prior[std::ssize(places) - 6]);
        if (block == CameraBlock::kLens) lens_places.push_back(place);
        places.push_back(place);
      }
    }
    for (std::size_t i = 0; i < camera.views.size(); ++i) {
      for (int k = 0; k < 6; ++k) places[k] = next_pose++;
      add_view(model, camera.views[i], places, 2 * i < camera.views.size() ? 0 : 1);
    }
  }
  // A view with no inlier says nothing of its pose.
  others.hessian.diagonal() = (1 + 1e-10) * others.hessian.diagonal().array() + 1e-30;
}

void CornerSystem::add_view(const CornerModel& model, const ViewFit& view,
                            const std::vector<int>& places, int half) {
  const auto [rows, ids] = corner_jacobians(model, view);
  const Eigen::Index size = std::ssize(places);
  const MatX normal = gram(rows.transpose());
  for (Eigen::Index i = 0; i < size; ++i) {
    others.gradient[places[i]] += normal(i, size);
    for (Eigen::Index j = 0; j < size; ++j) others.hessian(places[j], places[i]) += normal(j, i);
  }
  if (view.is_piece) return;
  cost += normal(size, size);
  for (Eigen::Index k = 0; k < 2 * std::ssize(ids); ++k) {
    const Eigen::Index id = ids[k / 2];
    // An offset moves a corner as the same translation of the board would.
    const Vec3 by_offset = view.T_cam_board.R.transpose() * Vec3(rows.block<3, 1>(3, k));
    corners[id][half].hessian += by_offset * by_offset.transpose();
    corners[id][half].gradient += rows(size, k) * by_offset;
    for (Eigen::Index i = 0; i < size; ++i)
      cross.block<3, 1>(3 * id, places[i]) += rows(i, k) * by_offset;
  }
}

/// The prior's variances along x, y and z, in the unit of the rows' noise, by the fixed point of
/// the marginal likelihood. The noise is what the offsets leave, and x is held.
Vec3 likeliest_variances(const CornerSystem& system, double board_size) {
  constexpr int kIterations = 20;
  constexpr double kFirstGuess = 1e-3;  // Of the board's size, and so is the floor:
  constexpr double kFloor = 1e-7;       // far finer than any print.
  Vec3 variances = Vec3::Constant(square(kFirstGuess * board_size));
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    Vec3 squares = Vec3::Zero();
    Vec3 determined = Vec3::Constant(1e-9);
    double left = system.cost;
    for (const auto& [earlier, later] : system.corners) {
      const OffsetCost all = earlier + later;
      squares += all.offset(variances).cwiseAbs2();
      determined += Vec3::Ones() - all.covariance(variances).diagonal().cwiseQuotient(variances);
      left += all.at(all.offset(variances));
    }
    const double in_plane = squares.head<2>().sum() / determined.head<2>().sum();
    variances = Vec3(in_plane, in_plane, squares.z() / determined.z()) * system.cost / left;
    variances = variances.cwiseMax(square(kFloor * board_size)).cwiseMin(square(0.1 * board_size));
  }
  return variances;
}

double held_out_gain(const CornerSystem& system, const Vec3& variances) {
  double gain = 0;
  for (const auto& [earlier, later] : system.corners)
    gain -= earlier.at(later.offset(variances)) + later.at(earlier.offset(variances));
  return gain / system.cost;
}

/// H_xx - cross^T cross
SkylineMatrix reduced_hessian(const CornerSystem& system) {
  const auto size = static_cast<int>(system.cross.cols());
  MatX rows = MatX::Zero(whole_tiles(size), system.cross.rows());
  rows.topRows(size) = system.cross.transpose();
  SkylineMatrix reduced = SkylineMatrix::unset(std::vector<int>(size, 0));
  parallel_for(size, kTileRows, [&](int first) {
    MatX panel(rows.rows(), kTileRows);
    multiply_panel(rows.data(), rows.rows(), first + kTileRows, &rows(first, 0), rows.rows(),
                   rows.cols(), panel.data());
    for (int i = first; i < std::min(size, first + kTileRows); ++i) {
      for (int j = 0; j <= i; ++j)
        reduced.at(i, j) = system.others.hessian(j, i) - panel(j, i - first);
    }
  });
  return reduced;
}

/// The lenses' covariance if the offsets were known. Each pose is a block of its own.
MatX lens_covariance_given_offsets(const CornerSystem& system, const MatX& lens_columns) {
  const MatX& hessian = system.others.hessian;
  const Eigen::Index rest = hessian.rows() - system.pose_size;
  MatX reduced = hessian.bottomRightCorner(rest, rest);
  for (Eigen::Index i = 0; i < system.pose_size; i += 6)
    reduced -= gram(whiten(hessian.block(i, i, 6, 6), hessian.block(i, system.pose_size, 6, rest)));
  return gram(whiten(reduced, lens_columns.bottomRows(rest)));
}

/// The offsets that pass for a change of the lenses. With these few patterns free and the rest
/// fixed, the lenses have the covariance that they have with every corner free.
/// `covariance` is the lenses' own, and `coupling` that of the offsets with them.
MatX confounded_patterns(const MatX& given_offsets, const MatX& covariance, const MatX& coupling,
                         const FreeCornerOptions& options) {
  const MatX whitener = whiten(given_offsets, MatX::Identity(covariance.rows(), covariance.cols()));
  if (!whitener.allFinite()) return MatX(coupling.rows(), 0);
  const SymmetricEigen inflation =
      symmetric_eigen(product(product(whitener, covariance), whitener.transpose()));
  const Eigen::Index count = std::min<Eigen::Index>(
      options.most_patterns, (inflation.values.array() > options.least_inflation).count());
  return product(coupling, product(whitener.transpose(), inflation.vectors.rightCols(count)));
}

/// Makes the patterns further modes with a prior sigma of 1, and fixes the rest of the offsets.
void take_offsets(std::span<CameraState> cameras, VecX offsets, MatX patterns, const VecX& sigmas) {
  const CornerModel& first = cameras.front().model;
  VecX shape = first.shape;
  MatX modes = *first.modes;
  for (Eigen::Index i = 0; i < patterns.cols(); ++i) {
    for (Eigen::Index j = 0; j < i; ++j)
      patterns.col(i) -=
          patterns.col(j) * patterns.col(j).cwiseQuotient(sigmas.cwiseAbs2()).dot(patterns.col(i));
    patterns.col(i) /= patterns.col(i).cwiseQuotient(sigmas).norm();
    const double coefficient = patterns.col(i).cwiseQuotient(sigmas.cwiseAbs2()).dot(offsets);
    offsets -= coefficient * patterns.col(i);
    shape.conservativeResize(shape.size() + 1);
    shape[shape.size() - 1] = coefficient;
    modes.conservativeResize(Eigen::NoChange, modes.cols() + 1);
    modes.rightCols<1>() = patterns.col(i);
  }
  const auto shared_modes = std::make_shared<const MatX>(std::move(modes));
  const auto shared_offsets = std::make_shared<const VecX>(std::move(offsets));
  for (CameraState& camera : cameras) {
    camera.model.modes = shared_modes;
    camera.model.shape = shape;
    camera.model.offsets = shared_offsets;
    camera.model.patterns = static_cast<int>(patterns.cols());
  }
}

}  // namespace

bool free_corners(std::span<CameraState> cameras, const FreeCornerOptions& options) {
  const std::span<const Vec3> points = cameras.front().model.points;
  CornerSystem system(cameras);
  if (!(system.cost > 0)) return false;
  const Vec3 variances = likeliest_variances(system, (points.back() - points.front()).norm());
  if (!(held_out_gain(system, variances) > options.least_gain)) return false;

  // With H_dd^-1 = C C^T for each corner, x sees H_xx - (C^T H_dx)^T (C^T H_dx).
  const Eigen::Index size = system.others.gradient.size();
  const Eigen::Index lenses = std::ssize(system.lens_places);
  std::vector<Mat3> roots;
  VecX gradient(system.cross.rows());
  for (Eigen::Index id = 0; id < std::ssize(points); ++id) {
    const OffsetCost all = system.corners[id][0] + system.corners[id][1];
    const Mat3& root = roots.emplace_back(
        square_root(all.covariance(variances), Vec3::Zero()).jacobian.transpose());
    system.cross.middleRows<3>(3 * id) =
        root.transpose().lazyProduct(system.cross.middleRows<3>(3 * id)).eval();
    gradient.segment<3>(3 * id) = root.transpose() * all.gradient;
  }
  // The first column gives the step, and the others the covariance with the lenses.
  MatX wanted = MatX::Zero(size, 1 + lenses);
  wanted.col(0) = system.cross.transpose().lazyProduct(gradient) - system.others.gradient;
  for (Eigen::Index i = 0; i < lenses; ++i) wanted(system.lens_places[i], 1 + i) = 1;
  SkylineMatrix factor = reduced_hessian(system);
  factor.factorise();
  MatX x(size, wanted.cols());
  parallel_for(x.cols(), [&](Eigen::Index i) { x.col(i) = factor.solve(wanted.col(i)); });
  MatX d = -product(system.cross, x);
  d.col(0) -= gradient;
  for (Eigen::Index id = 0; id < std::ssize(points); ++id)
    d.middleRows<3>(3 * id) = roots[id].lazyProduct(d.middleRows<3>(3 * id)).eval();
  if (!d.allFinite()) return false;

  const MatX picks = wanted.rightCols(lenses);
  const MatX patterns = lenses == 0
                            ? MatX(d.rows(), 0)
                            : confounded_patterns(lens_covariance_given_offsets(system, picks),
                                                  product(picks.transpose(), x.rightCols(lenses)),
                                                  d.rightCols(lenses), options);
  take_offsets(cameras, d.col(0), patterns, variances.cwiseSqrt().replicate(std::ssize(points), 1));
  return true;
}

}  // namespace boresight::calib
