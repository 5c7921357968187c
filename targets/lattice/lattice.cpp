#include "targets/lattice/lattice.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>

namespace boresight {
namespace {

constexpr int kReach = 3;  // Sites to either side that shape a local warp.
constexpr int kMaxAttempts = 3;
constexpr double kMinSaddleness = 0.6;
constexpr double kMaxAsymmetry = 0.35;
constexpr double kMaxContrastRatio = 3;
// As fractions of the gap or of a square, whichever is smaller.
constexpr double kMaxPredictionError = 0.45;
constexpr double kMaxWarpResidual = 0.2;

constexpr std::array<Site, 4> kSquare{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
constexpr std::array<Site, 4> kSteps{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

double coordinate(int index, double gap) {
  return (index >> 1) * (1 + gap) + (index & 1);
}

/// Along the board's axes, from where the warp expects the corner.
double board_distance(const LocalWarp& warp, const Vec2& pixel) {
  return (warp.axes.inverse() * (pixel - warp.pixel)).norm();
}

/// Weighted least squares for pixel and brightness as quadratics in the board's coordinates.
class QuadraticFit {
 public:
  void add(double u, double v, double weight, const CornerFit& corner) {
    const Vec6 terms(1, u, v, u * u, u * v, v * v);
    const Vec6 weighted = weight * terms;
    normal_.noalias() += weighted * terms.transpose();
    right_.noalias() +=
        weighted * Vec3(corner.pixel.x(), corner.pixel.y(), corner.brightness).transpose();
  }

  std::optional<LocalWarp> solve() {
    // The warp stays affine where too few corners fix its curvature.
    normal_.diagonal().tail<3>().array() += 1e-3 * normal_(0, 0);
    const double negligible = 1e-6 * normal_(0, 0);
    for (int i = 0; i < 6; ++i) {
      if (!(normal_(i, i) > negligible)) return std::nullopt;
      const Vec6 column = normal_.col(i) / normal_(i, i);
      for (int k = 0; k < 6; ++k) {
        if (k == i) continue;
        right_.row(k) -= column[k] * right_.row(i);
        normal_.row(k) -= column[k] * normal_.row(i);
      }
    }
    const Eigen::Matrix<double, 3, 6> c =
        (normal_.diagonal().cwiseInverse().asDiagonal() * right_).transpose();
    LocalWarp warp{c.block<2, 1>(0, 0), c.block<2, 2>(0, 1)};
    warp.bend << c.block<2, 1>(0, 3), c.block<2, 1>(0, 5);
    if (c(2, 0) > 0)
      warp.shading = (c.block<1, 2>(2, 1) * warp.axes.inverse()).transpose() / c(2, 0);
    return warp;
  }

 private:
  Eigen::Matrix<double, 6, 6, Eigen::RowMajor> normal_ = decltype(normal_)::Zero();
  Eigen::Matrix<double, 6, 3, Eigen::RowMajor> right_ = decltype(right_)::Zero();
};

}  // namespace

Lattice::Lattice(Pyramid& pyramid, const Quad& seed, const LatticeShape& shape)
    : shape_(shape), index_(slot(shape.last) + 1, -1) {
  if (plant(pyramid, seed)) grow(pyramid);
}

bool Lattice::in_bounds(const Site& site) const {
  return site.col >= shape_.first.col && site.col <= shape_.last.col &&
         site.row >= shape_.first.row && site.row <= shape_.last.row;
}

int Lattice::slot(const Site& site) const {
  return (site.row - shape_.first.row) * (shape_.last.col - shape_.first.col + 1) + site.col -
         shape_.first.col;
}

const CornerFit* Lattice::find(const Site& site) const {
  const int index = in_bounds(site) ? index_[slot(site)] : -1;
  return index < 0 ? nullptr : &fits_[index];
}

std::optional<Quad> Lattice::square(const Site& site) const {
  Quad quad;
  for (int i = 0; i < 4; ++i) {
    const CornerFit* fit = find(site + kSquare[i]);
    if (fit == nullptr) return std::nullopt;
    quad.corners[i] = fit->pixel;
  }
  return quad;
}

std::optional<LocalWarp> Lattice::warp_at(const Site& site) const {
  constexpr std::array<double, kReach + 1> kWeights{1, 0.6, 0.15, 0.015};
  QuadraticFit fit;
  for (int rows = -kReach; rows <= kReach; ++rows) {
    const double v = coordinate(site.row + rows, shape_.gap) - coordinate(site.row, shape_.gap);
    const int width = std::min(kReach, kReach + 1 - std::abs(rows));
    for (int cols = -width; cols <= width; ++cols) {
      const CornerFit* corner = find(site + Site{cols, rows});
      if (corner == nullptr) continue;
      const double u = coordinate(site.col + cols, shape_.gap) - coordinate(site.col, shape_.gap);
      fit.add(u, v, kWeights[std::abs(rows)] * kWeights[std::abs(cols)], *corner);
    }
  }
  return fit.solve();
}

Corner Lattice::corner(const Site& site, int id) const {
  // Print, flatness and lens model leave an error that no window shows.
  constexpr double kFloor = 0.03;
  constexpr double kSharpSigma = 0.02;
  const CornerFit& fit = *find(site);
  return {fit.pixel, id,
          static_cast<float>(std::hypot(kFloor, kSharpSigma) / std::hypot(kFloor, fit.sigma))};
}

bool Lattice::has_colours_of(const Site& site, const CornerFit& fit) const {
  const bool dark_ahead = ((site.col + site.row) & 1) == 0;
  return (dark_ahead ? -fit.saddleness : fit.saddleness) > kMinSaddleness &&
         fit.asymmetry < kMaxAsymmetry;
}

bool Lattice::try_add(Pyramid& pyramid, const Site& site, const LocalWarp& guess) {
  const auto fit = locate_corner(pyramid, guess, shape_.clearance);
  if (!fit || !has_colours_of(site, *fit)) return false;
  if (board_distance(guess, fit->pixel) > kMaxPredictionError * std::min(shape_.gap, 1.0))
    return false;
  for (const Site& step : kSteps) {
    const CornerFit* neighbour = find(site + step);
    if (neighbour != nullptr && neighbour->contrast > kMaxContrastRatio * fit->contrast)
      return false;
  }
  index_[slot(site)] = static_cast<int>(sites_.size());
  sites_.push_back(site);
  fits_.push_back(*fit);
  return true;
}

bool Lattice::plant(Pyramid& pyramid, const Quad& seed) {
  const auto& c = seed.corners;
  for (int i = 0; i < 4; ++i) {
    LocalWarp guess{c[i]};
    guess.axes << (kSquare[i].row == 0 ? c[1] - c[0] : c[2] - c[3]),
        (kSquare[i].col == 0 ? c[3] - c[0] : c[2] - c[1]);
    if (!try_add(pyramid, kSquare[i], guess)) return false;
  }
  return true;
}

void Lattice::grow(Pyramid& pyramid) {
  // A site that fails is tried again from its next neighbour, with a better prediction.
  std::vector<int> attempts(index_.size(), 0);
  for (std::size_t next = 0; next < sites_.size(); ++next) {
    for (const Site& step : kSteps) {
      const Site site = sites_[next] + step;
      if (!in_bounds(site) || find(site) != nullptr || ++attempts[slot(site)] > kMaxAttempts)
        continue;
      if (const auto guess = warp_at(site)) try_add(pyramid, site, *guess);
    }
  }
}

void Lattice::refine(Pyramid& pyramid) {
  std::vector<std::optional<CornerFit>> refined(sites_.size());
  for (std::size_t i = 0; i < sites_.size(); ++i) {
    const auto neighbours = std::ranges::count_if(
        kSteps, [&](const Site& step) { return find(sites_[i] + step) != nullptr; });
    const auto warp = warp_at(sites_[i]);
    if (neighbours < 2 || !warp) continue;
    const auto fit = refine_corner(pyramid, fits_[i], *warp, shape_.clearance);
    if (fit && has_colours_of(sites_[i], *fit) &&
        board_distance(*warp, fit->pixel) < kMaxWarpResidual * std::min(shape_.gap, 1.0)) {
      refined[i] = fit;
    }
  }
  keep(refined);
}

void Lattice::keep(const std::vector<std::optional<CornerFit>>& fits) {
  int kept = 0;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    index_[slot(sites_[i])] = fits[i] ? kept : -1;
    if (!fits[i]) continue;
    sites_[kept] = sites_[i];
    fits_[kept++] = *fits[i];
  }
  sites_.resize(kept);
  fits_.resize(kept);
}

}  // namespace boresight
