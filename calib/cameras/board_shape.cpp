#include "calib/cameras/board_shape.h"

#include <algorithm>
#include <functional>
#include <vector>

namespace boresight::calib {
namespace {

/// A corner's movement, from its id and its place on a board that spans -1 to 1.
using Mode = std::function<Vec3(int id, double x, double y)>;

std::vector<Mode> all_modes(const targets::Board& board) {
  constexpr double kBend = 0.01;  // As fractions of half the board's longer side.
  constexpr double kStretch = 0.002;
  constexpr double kFeed = 0.005;  // A printer's paper feed is off by up to a per cent or two.
  std::vector<Mode> modes{
      [](int, double x, double y) { return Vec3(0, 0, kBend * (x * x + y * y)); },
      [](int, double x, double y) { return Vec3(0, 0, kBend * (x * x - y * y)); },
      [](int, double x, double y) { return Vec3(0, 0, kBend * x * y); },
      [](int, double x, double y) { return Vec3(kFeed * x, -kFeed * y, 0); },
      [](int, double x, double y) { return Vec3(kStretch * y, kStretch * x, 0); }};
  for (const int axis : {0, 1}) {
    for (const int term : {0, 1, 2}) {
      modes.emplace_back([=](int, double x, double y) {
        return Vec3(kStretch * Vec3(x * x, x * y, y * y)[term] * Vec3::Unit(axis));
      });
    }
  }
  if (const auto spread = targets::board_traits(board).ink_spread)
    modes.emplace_back([=](int id, double, double) { return Vec3(kStretch * spread(id)); });
  return modes;
}

bool looks_the_same(const VecX& moves, const targets::BoardSymmetry& symmetry) {
  for (Eigen::Index id = 0; id < std::ssize(symmetry.new_id); ++id) {
    const Vec3 turned = symmetry.T_new_old.R * moves.segment<3>(3 * id);
    if ((turned - moves.segment<3>(3 * symmetry.new_id[id])).norm() > 1e-9) return false;
  }
  return true;
}

MatX modes_of_one(const targets::Board& board) {
  const std::vector<Vec3> points = targets::board_points(board);
  const std::vector<targets::BoardSymmetry> symmetries = targets::board_symmetries(board);
  const Vec3 centre = 0.5 * (points.front() + points.back());
  const double half_side = (points.back() - centre).maxCoeff();
  MatX columns(3 * points.size(), 0);
  for (const Mode& mode : all_modes(board)) {
    VecX moves(columns.rows());
    for (int id = 0; id < std::ssize(points); ++id) {
      const Vec3 place = (points[id] - centre) / half_side;
      moves.segment<3>(3 * id) = half_side * mode(id, place.x(), place.y());
    }
    if (!std::ranges::all_of(
            symmetries, [&](const targets::BoardSymmetry& s) { return looks_the_same(moves, s); }))
      continue;
    columns.conservativeResize(Eigen::NoChange, columns.cols() + 1);
    columns.rightCols<1>() = moves;
  }
  return columns;
}

}  // namespace

std::shared_ptr<const MatX> board_modes(const targets::BoardSet& boards) {
  MatX all;
  for (const targets::Board& board : boards.all()) {
    const MatX own = modes_of_one(board);
    all.conservativeResizeLike(MatX::Zero(all.rows() + own.rows(), all.cols() + own.cols()));
    all.bottomRightCorner(own.rows(), own.cols()) = own;
  }
  return std::make_shared<const MatX>(std::move(all));
}

}  // namespace boresight::calib
