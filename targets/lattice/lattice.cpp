#include "targets/lattice/lattice.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>

#include "math/statistics.h"
#include "targets/lattice/warp_fit.h"

namespace boresight::targets {
namespace {

constexpr int kReach = 3;  // Sites to either side that shape a local warp.

/// What a corner must meet to join a lattice. The values come from experience with real images.
constexpr struct LatticeOptions {
  double min_saddleness = 0.6;  ///< See CornerFit, for this and the next two.
  double max_asymmetry = 0.35;
  double harmless_asymmetry = 0.12;  ///< Below this, no corner counts as disturbed.
  double max_contrast_ratio = 3;     ///< Of a neighbour's to its own.
  /// From the predicted place, as a fraction of the gap or of a square, whichever is smaller. Past
  /// a half it could be the next corner.
  double max_prediction_error = 0.45;
  double max_warp_residual = 0.2;  ///< The same for a refined corner, against all its neighbours.
  /// Pixels. Print, flatness and lens model leave an error that no window shows.
  double sigma_floor = 0.015;
  double sharp_sigma = 0.012;  ///< Pixels, of a corner whose weight is 1.
} kLattice;

constexpr std::array<Site, 4> kSquare{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};

double coordinate(int index, double gap) {
  return (index >> 1) * (1 + gap) + (index & 1);
}

/// Along the board's axes, from where the warp expects the corner.
double board_distance(const LocalWarp& warp, const Vec2& pixel) {
  return (warp.axes.inverse() * (pixel - warp.pixel)).norm();
}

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
  const auto powers = [this](int index, int steps) {
    constexpr std::array<double, kReach + 1> kWeights{1, 0.6, 0.15, 0.015};
    return WarpFit::Powers(coordinate(index + steps, shape_.gap) - coordinate(index, shape_.gap),
                           kWeights[std::abs(steps)]);
  };
  return with_lanes<double, 4>([&]<int>() {
    std::array<WarpFit::Powers, 2 * kReach + 1> across;
#pragma GCC unroll 7
    for (int cols = -kReach; cols <= kReach; ++cols) across[cols + kReach] = powers(site.col, cols);
    WarpFit fit;
    const int last_row = std::min(kReach, shape_.last.row - site.row);
    for (int rows = std::max(-kReach, shape_.first.row - site.row); rows <= last_row; ++rows) {
      const int width = std::min(kReach, kReach + 1 - std::abs(rows));
      const int middle = slot(site + Site{0, rows});
      const int last_col = std::min(width, shape_.last.col - site.col);
      WarpFit::Row row;
      for (int cols = std::max(-width, shape_.first.col - site.col); cols <= last_col; ++cols) {
        if (const int index = index_[middle + cols]; index >= 0)
          row.add(across[cols + kReach], fits_[index]);
      }
      fit.add(powers(site.row, rows), row);
    }
    return fit.solve();
  });
}

Corner weighted_corner(const CornerFit& fit, int id) {
  const double weight = std::hypot(kLattice.sigma_floor, kLattice.sharp_sigma) /
                        std::hypot(kLattice.sigma_floor, fit.sigma);
  return {fit.pixel, id, static_cast<float>(weight), static_cast<float>(fit.blur)};
}

bool Lattice::has_colours_of(const Site& site, const CornerFit& fit) const {
  const bool dark_ahead = ((site.col + site.row) & 1) == 0;
  return (dark_ahead ? -fit.saddleness : fit.saddleness) > kLattice.min_saddleness &&
         fit.asymmetry < kLattice.max_asymmetry;
}

bool Lattice::try_add(Pyramid& pyramid, const Site& site, const LocalWarp& guess) {
  const auto fit = locate_corner(pyramid, guess, shape_.clearance);
  if (!fit || !has_colours_of(site, *fit)) return false;
  if (board_distance(guess, fit->pixel) > kLattice.max_prediction_error * std::min(shape_.gap, 1.0))
    return false;
  for (const Site& step : kSteps) {
    const CornerFit* neighbour = find(site + step);
    if (neighbour != nullptr && neighbour->contrast > kLattice.max_contrast_ratio * fit->contrast)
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

/// Towards a fisheye's rim squares shrink faster than a quadratic can follow. These guesses let the
/// next step shrink and turn as the last one did, which as complex numbers is a constant ratio, and
/// then simply try a shorter step and a longer.
void Lattice::continue_line(Pyramid& pyramid, const Site& from, const Site& step) {
  const Site back{-step.col, -step.row};
  const CornerFit* before = find(from + back);
  auto guess = before != nullptr ? warp_at(from) : std::nullopt;
  if (!guess) return;

  const int axis = step.col != 0 ? 0 : 1;
  const int index = axis == 0 ? from.col : from.row;
  const int sign = step.col + step.row;
  const double ahead = coordinate(index + sign, shape_.gap) - coordinate(index, shape_.gap);
  const double behind = coordinate(index, shape_.gap) - coordinate(index - sign, shape_.gap);
  using Complex = std::complex<double>;
  const auto complex = [](const Vec2& v) { return Complex(v.x(), v.y()); };
  const Vec2 pixel = find(from)->pixel;
  const Complex last = complex(pixel - before->pixel) / behind;
  const CornerFit* earlier = find(from + back + back);
  const Complex ratio =
      earlier != nullptr ? last * ahead / complex(before->pixel - earlier->pixel) : 1.0;

  for (const double stretch : {1.0, 0.7, 1.35}) {
    const Complex next = last * ratio * stretch;
    guess->axes.col(axis) = Vec2(next.real(), next.imag());
    guess->pixel = pixel + ahead * guess->axes.col(axis);
    if (try_add(pyramid, from + step, *guess)) return;
  }
}

void Lattice::grow(Pyramid& pyramid) {
  // A site that fails is tried again from its next neighbour, with a better prediction.
  std::size_t next = 0;
  while (next < sites_.size()) {  // The list grows as it is walked.
    const Site from = sites_[next++];
    for (const Site& step : kSteps) {
      const Site site = from + step;
      if (!in_bounds(site) || find(site) != nullptr) continue;
      const auto guess = warp_at(site);
      if (!guess || !try_add(pyramid, site, *guess)) continue_line(pyramid, from, step);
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
        board_distance(*warp, fit->pixel) <
            kLattice.max_warp_residual * std::min(shape_.gap, 1.0)) {
      refined[i] = fit;
    }
  }
  keep_if([&](std::size_t i) {
    fits_[i] = refined[i].value_or(fits_[i]);
    return refined[i].has_value();
  });
}

void Lattice::drop_disturbed() {
  std::vector<double> asymmetries;
  for (const CornerFit& fit : fits_) asymmetries.push_back(fit.asymmetry);
  const double limit = std::max(kLattice.harmless_asymmetry, 4 * median(asymmetries));
  keep_if([&](std::size_t i) { return asymmetries[i] < limit; });
}

void Lattice::keep_if(const std::function<bool(std::size_t)>& is_kept) {
  int kept = 0;
  for (std::size_t i = 0; i < sites_.size(); ++i) {
    index_[slot(sites_[i])] = -1;
    if (!is_kept(i)) continue;
    index_[slot(sites_[i])] = kept;
    sites_[kept] = sites_[i];
    fits_[kept++] = fits_[i];
  }
  sites_.resize(kept);
  fits_.resize(kept);
}

}  // namespace boresight::targets
