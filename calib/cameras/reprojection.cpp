#include "calib/cameras/reprojection.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <utility>

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "math/solver/loss.h"
#include "math/solver/pose_block.h"
#include "models/lenses/registry.h"

namespace boresight::calib {
namespace {

// In sigmas. It leaves 99 % of normal errors in two dimensions as they are.
constexpr Loss kCornerLoss = Loss::huber(3);
// Charged for a corner outside the lens's valid domain, so that no step gains by losing corners.
constexpr double kInvalidErrorPx = 1000;

/// A corner in the camera's frame when its row was exposed.
struct ExposedCorner {
  Vec3 turned;  ///< Without the translation.
  Vec3 point;
  Vec3 d_readout = Vec3::Zero();

  /// `positions` is from CornerModel::positions().
  [[gnu::flatten, gnu::noinline]] ExposedCorner(const CornerModel& model, const VecX& positions,
                                                const ViewFit& view, const Pose& T_cam_board,
                                                const Corner& corner)
      : turned(T_cam_board.R * Vec3(positions.segment<3>(3 * corner.id))),
        point(turned + T_cam_board.t) {
    if (!view.motion || (model.readout == 0 && !model.readout_is_free && view.lead == 0)) return;
    const double row = (corner.pixel.y() + 0.5) / model.image_rows - 0.5;
    const Vec6 step = view.motion->step(row * model.readout) - view.motion->step(-view.lead);
    const Vec6 rate = view.motion->rate + row * model.readout * view.motion->acceleration;
    turned = so3::exp(step.head<3>()) * turned;
    point = turned + T_cam_board.t + step.tail<3>();
    d_readout = row * (so3::hat(rate.head<3>()) * turned + rate.tail<3>());
  }
};

/// A point as seen from where the entrance pupil is for its direction.
struct PupilShift {
  Vec3 point;
  Vec3 d_shift_point = Vec3::Zero();
  Vec2 d_shift_pupil = Vec2::Zero();

  PupilShift(const CornerModel& model, const Vec3& from_centre) : point(from_centre) {
    if (!model.pupil_is_free) return;
    const double range = from_centre.norm();
    const double cosine = from_centre.z() / range;
    d_shift_pupil << 1 - cosine, square(1 - cosine);
    d_shift_point = (model.pupil[0] + 2 * (1 - cosine) * model.pupil[1]) / range *
                    (cosine / range * from_centre - Vec3::UnitZ());
    point.z() -= model.pupil.dot(d_shift_pupil);
  }
};

/// Where a block stands in a Jacobian by `parameters`, of which the first six are the pose's.
struct Columns {
  int first;
  int size;

  Columns(const CornerModel& model, CameraBlock block, int parameters)
      : first(6 + model.column_of(block)), size(parameters > 6 ? model.size_of(block) : 0) {}
};

/// Two for each corner: the Jacobian, then the error. They are stored as columns, as
/// upper_products() takes them, and summed a few at a time while they are in the cache.
class CornerRows {
 public:
  CornerRows(const CornerModel& model, const VecX& positions, const Mat3& R_cam_board,
             int parameters, CornerJacobians* kept)
      : size_(parameters),
        kept_(kept),
        rows_(MatX::Zero(whole_tiles(parameters + 1), parameters > 0 ? kBatch : 0)),
        normal_(MatX::Zero(rows_.rows(), rows_.rows())),
        part_(normal_),
        lens_(model, CameraBlock::kLens, parameters),
        shape_(model, CameraBlock::kShape, parameters),
        pupil_(model, CameraBlock::kPupil, parameters),
        readout_(model, CameraBlock::kReadout, parameters),
        decentring_(model, CameraBlock::kDecentring, parameters),
        layout_(model, CameraBlock::kLayout, parameters),
        modes_(model.modes.get()),
        positions_(positions),
        R_cam_board_(R_cam_board) {
    if (layout_.size + shape_.size > 0) boards_ = model.placed_boards();
    for (const BoardLayout::Board& board : boards_)
      d_turns_.push_back(board.column
                             ? PoseBlock::rotation_jacobian(&model.layout_steps[*board.column])
                             : Mat3::Zero());
  }

  bool wants_lens() const { return lens_.size > 0; }

  [[gnu::flatten, gnu::noinline]] void add(int id, const ExposedCorner& corner,
                                           const PupilShift& shift, const Mat<2, 3>& d_point,
                                           const double* d_lens, const Mat2& d_decentring,
                                           const Vec2& error, double weight) {
    for (int axis = 0; axis < 2; ++axis) {
      const double d_shift = -weight * d_point(axis, 2);
      const Vec3 by_point = weight * d_point.row(axis).transpose() + d_shift * shift.d_shift_point;
      double* const out = rows_.col(used_++).data();
      Eigen::Map<Vec6>{out} << corner.turned.cross(by_point), by_point;
      for (int i = 0; i < lens_.size; ++i) out[lens_.first + i] = weight * d_lens[2 * i + axis];
      Vec3 by_corner = R_cam_board_.transpose() * by_point;
      if (!boards_.empty()) by_corner = through_layout(id, by_corner, out + layout_.first);
      for (int i = 0; i < shape_.size; ++i)
        out[shape_.first + i] = by_corner.dot(modes_->block<3, 1>(3 * id, i));
      for (int i = 0; i < pupil_.size; ++i)
        out[pupil_.first + i] = d_shift * shift.d_shift_pupil[i];
      if (readout_.size > 0) out[readout_.first] = by_point.dot(corner.d_readout);
      for (int i = 0; i < decentring_.size; ++i)
        out[decentring_.first + i] = weight * d_decentring(axis, i);
      out[size_] = weight * error[axis];
    }
    if (kept_ != nullptr) {
      kept_->rows.middleCols<2>(2 * std::ssize(kept_->ids)) =
          rows_.block(0, used_ - 2, size_ + 1, 2);
      kept_->ids.push_back(id);
    }
    if (used_ == kBatch) fold();
  }

  ViewEquations sum(double cost) {
    if (used_ > 0) fold();
    return {normal_.topLeftCorner(size_, size_).selfadjointView<Eigen::Upper>(),
            normal_.col(size_).head(size_), cost};
  }

 private:
  static constexpr int kBatch = 96;

  /// Writes a row's derivatives by the layout, from those by the corner's place in the world.
  /// Returns those by its place on its own board.
  Vec3 through_layout(int id, const Vec3& by_world, double* out) const {
    std::fill_n(out, layout_.size, 0.0);
    std::size_t index = 0;
    while (!boards_[index].has_corner(id)) ++index;
    const BoardLayout::Board& board = boards_[index];
    if (board.column) {
      const Vec3 arm = positions_.segment<3>(3 * id) - board.T_world_board.t;
      Eigen::Map<Vec<BoardLayout::kParameters>>{out + *board.column}
          << d_turns_[index].transpose() * arm.cross(by_world),
          by_world, arm.dot(by_world);
    }
    return board.scale * (board.T_world_board.R.transpose() * by_world);
  }

  void fold() {
    upper_products(rows_.data(), rows_.rows(), std::exchange(used_, 0), part_.data());
    normal_ += part_;
  }

  int size_;
  CornerJacobians* kept_;  ///< If given, gets a copy of every row.
  MatX rows_;
  MatX normal_;
  MatX part_;
  int used_ = 0;
  Columns lens_, shape_, pupil_, readout_, decentring_, layout_;
  const MatX* modes_;
  const VecX& positions_;
  std::vector<BoardLayout::Board> boards_;
  std::vector<Mat3> d_turns_;
  const Mat3& R_cam_board_;
};

/// By no parameter for the cost alone, by the pose's 6, or by the pose's and the model's.
ViewEquations sum_corners(const CornerModel& model, const ViewFit& view, const Pose& T_cam_board,
                          int parameters, CornerJacobians* kept = nullptr) {
  const VecX positions = model.positions(view.is_piece);
  CornerRows rows(model, positions, T_cam_board.R, parameters, kept);
  double cost = 0;
  model.lens.visit([&]<class P>(const P& projection) {
    for (const CornerFit& fit : view.corners) {
      if (!fit.inlier) continue;
      const ExposedCorner exposed(model, positions, view, T_cam_board, fit.corner);
      const PupilShift shift(model, exposed.point);
      const double information = square(fit.corner.weight / model.sigma_px);
      Vec2 pixel;
      Mat<2, 3> d_point;
      Mat<2, P::kSize> d_lens;
      const bool valid = projection.project(shift.point, pixel, parameters > 0 ? &d_point : nullptr,
                                            rows.wants_lens() ? &d_lens : nullptr);
      Mat2 d_decentring = Mat2::Zero();
      if (valid && model.decentring) {
        d_decentring = model.decentring->moves(fit.corner.pixel);
        pixel += d_decentring * model.decentring->terms;
      }
      const Vec2 error = valid ? Vec2(pixel - fit.corner.pixel) : Vec2(kInvalidErrorPx, 0);
      const double mahalanobis_squared = information * error.squaredNorm();
      cost += kCornerLoss.cost(mahalanobis_squared);
      if (valid && parameters > 0)
        rows.add(fit.corner.id, exposed, shift, d_point, d_lens.data(), d_decentring, error,
                 std::sqrt(view.weight * information * kCornerLoss.weight(mahalanobis_squared)));
    }
  });
  return rows.sum(view.weight * cost);
}

}  // namespace

VecX CornerModel::displacements(bool is_piece) const {
  VecX result = VecX::Zero(3 * std::ssize(points));
  if (offsets && !is_piece) result = *offsets;
  for (Eigen::Index i = 0; i < shape.size(); ++i) result += shape[i] * modes->col(i);
  return result;
}

VecX CornerModel::positions(bool is_piece) const {
  VecX result = displacements(is_piece);
  for (Eigen::Index id = 0; id < std::ssize(points); ++id) result.segment<3>(3 * id) += points[id];
  for (const BoardLayout::Board& board : placed_boards()) {
    for (Eigen::Index id = board.first_corner; id < board.first_corner + board.corners; ++id)
      result.segment<3>(3 * id) =
          board.T_world_board * Vec3(board.scale * result.segment<3>(3 * id));
  }
  return result;
}

std::vector<BoardLayout::Board> CornerModel::placed_boards() const {
  std::vector<BoardLayout::Board> boards;
  if (!layout) return boards;
  for (const BoardLayout::Board& board : layout->boards)
    boards.push_back(board.stepped(layout_steps));
  return boards;
}

VecX CornerModel::get(CameraBlock block) const {
  if (block == CameraBlock::kLayout) return layout_steps;
  if (block == CameraBlock::kLens) return lens.parameters();
  if (block == CameraBlock::kShape) return shape;
  if (block == CameraBlock::kDecentring) return decentring.value_or(Decentring()).terms;
  return block == CameraBlock::kPupil ? VecX(pupil) : VecX::Constant(1, readout);
}

void CornerModel::set(CameraBlock block, const double* values) {
  const Eigen::Map<const VecX> given(values, size_of(block));
  if (block == CameraBlock::kLens) lens = lens.with_parameters(given);
  if (block == CameraBlock::kShape) shape = given;
  if (block == CameraBlock::kPupil) pupil = given;
  if (block == CameraBlock::kLayout) layout_steps = given;
  if (block == CameraBlock::kReadout) readout = given[0];
  if (block == CameraBlock::kDecentring && decentring) decentring->terms = given;
}

int CornerModel::size_of(CameraBlock block) const {
  if (block == CameraBlock::kLens) return lens_is_free ? lens.size() : 0;
  if (block == CameraBlock::kShape) return shape_is_free ? static_cast<int>(shape.size()) : 0;
  if (block == CameraBlock::kPupil) return pupil_is_free ? 2 : 0;
  if (block == CameraBlock::kDecentring) return decentring ? 2 : 0;
  if (block == CameraBlock::kLayout) return static_cast<int>(layout_steps.size());
  return readout_is_free ? 1 : 0;
}

int CornerModel::column_of(CameraBlock block) const {
  int column = 0;
  for (const CameraBlock other : kCameraBlocks) column += other < block ? size_of(other) : 0;
  return column;
}

double view_cost(const CornerModel& model, const ViewFit& view, const Pose& T_cam_board) {
  return sum_corners(model, view, T_cam_board, 0).cost;
}

ViewEquations view_equations(const CornerModel& model, const ViewFit& view, const Pose& T_cam_board,
                             bool with_model) {
  return sum_corners(model, view, T_cam_board, 6 + (with_model ? model.free_size() : 0));
}

CornerJacobians corner_jacobians(const CornerModel& model, const ViewFit& view) {
  CornerJacobians kept{MatX(7 + model.free_size(), 2 * view.corners.size())};
  sum_corners(model, view, view.T_cam_board, 6 + model.free_size(), &kept);
  kept.rows.conservativeResize(Eigen::NoChange, 2 * std::ssize(kept.ids));
  return kept;
}

ReducedView reduce(const ViewEquations& equations) {
  SquareRoot root = square_root(equations.hessian, equations.gradient);
  const double remainder = std::max(0.0, equations.cost - root.residual.squaredNorm());
  return {std::move(root.jacobian), std::move(root.residual), remainder};
}

void update_errors(const CornerModel& model, ViewFit& view) {
  double sum = 0;
  int count = 0;
  const VecX positions = model.positions(view.is_piece);
  for (CornerFit& fit : view.corners) {
    const Vec3 point =
        PupilShift(model, ExposedCorner(model, positions, view, view.T_cam_board, fit.corner).point)
            .point;
    std::optional<Vec2> pixel = model.lens.project(point);
    if (pixel && model.decentring)
      *pixel += model.decentring->moves(fit.corner.pixel) * model.decentring->terms;
    fit.error = pixel ? Vec2(fit.corner.pixel - *pixel) : Vec2(kInvalidErrorPx, 0);
    if (!pixel) fit.inlier = false;
    if (!fit.inlier) continue;
    sum += fit.error.squaredNorm();
    ++count;
  }
  view.rms_px = count > 0 ? std::sqrt(sum / count) : 0;
}

}  // namespace boresight::calib
