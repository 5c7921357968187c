#include "calib/cameras/reprojection.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <utility>

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "math/solver/loss.h"
#include "math/solver/pose_block.h"

namespace boresight::calib {
namespace {

// In sigmas. It leaves 99 % of normal errors in two dimensions as they are.
constexpr Loss kCornerLoss = Loss::huber(3);
// Charged for a corner outside the lens's valid domain, so that no step gains by losing corners.
constexpr double kInvalidErrorPx = 1000;

/// A corner in the camera's frame when its row was exposed, and what that place depends on.
struct ExposedCorner {
  std::size_t index;  ///< In its view.
  Vec3 turned;        ///< Without the translation.
  Vec3 d_readout;
  /// Of the entrance pupil's shift along the axis, for this direction.
  Vec3 d_shift_point;
  Vec2 d_shift_pupil;
};

/// A view's corners, projected a few at a time so that they stay in the cache.
class CornerBatch {
 public:
  static constexpr int kMost = 48;
  enum class Derivatives { kNone, kByPoint, kByLensToo };

  CornerBatch(const CornerModel& model, const ViewFit& view, const Pose& T_cam_board,
              Derivatives derivatives)
      : positions(model.positions(view.is_piece)),
        d_lens(derivatives == Derivatives::kByLensToo ? 2 * model.lens.size() : 0, kMost),
        model_(model),
        view_(view),
        T_cam_board_(T_cam_board),
        has_derivatives_(derivatives != Derivatives::kNone) {}

  /// Takes the next corners, and returns whether there were any.
  [[gnu::flatten]] bool advance(bool with_outliers) {
    for (size = 0; size < kMost && next_ < view_.corners.size(); ++next_) {
      if (!with_outliers && !view_.corners[next_].inlier) continue;
      corners[size].index = next_;
      points_[size] = expose(view_.corners[next_].corner, corners[size]);
      ++size;
    }
    model_.lens.project_all(std::span(points_).first(size), errors.data(),
                            has_derivatives_ ? d_points.data() : nullptr,
                            d_lens.rows() > 0 ? d_lens.data() : nullptr);
    for (int i = 0; i < size; ++i) {
      const Vec2& pixel = view_.corners[corners[i].index].corner.pixel;
      if (model_.decentring)
        errors[i] += model_.decentring->moves(pixel) * model_.decentring->terms;
      errors[i] -= pixel;
    }
    return size > 0;
  }

  bool is_valid(int i) const { return !std::isnan(errors[i].x()); }

  const VecX positions;
  int size = 0;
  std::array<ExposedCorner, kMost> corners;
  std::array<Vec2, kMost> errors;  ///< Predicted minus measured.
  std::array<Mat<2, 3>, kMost> d_points;
  MatX d_lens;

 private:
  /// The point as seen from where the entrance pupil is for its direction.
  Vec3 expose(const Corner& corner, ExposedCorner& out) const {
    out.turned = T_cam_board_.R * Vec3(&positions[3 * corner.id]);
    out.d_readout.setZero();
    Vec3 point = out.turned + T_cam_board_.t;
    if (view_.motion && (model_.readout != 0 || model_.readout_is_free || view_.lead != 0)) {
      const ViewMotion& motion = *view_.motion;
      const double row = (corner.pixel.y() + 0.5) / model_.image_rows - 0.5;
      const Vec6 rate = motion.rate + row * model_.readout * motion.acceleration;
      if (model_.readout != 0 || view_.lead != 0) {
        const Vec6 step = motion.step(row * model_.readout) - motion.step(-view_.lead);
        out.turned = so3::exp(step.head<3>()) * out.turned;
        point = out.turned + T_cam_board_.t + step.tail<3>();
      }
      out.d_readout = row * (Vec3(rate.head<3>()).cross(out.turned) + rate.tail<3>());
    }
    if (!model_.pupil_is_free) return point;
    const double nearness = 1 / point.norm();
    const double cosine = point.z() * nearness;
    out.d_shift_pupil = Vec2(1 - cosine, square(1 - cosine));
    out.d_shift_point = (model_.pupil[0] + 2 * (1 - cosine) * model_.pupil[1]) * nearness *
                        (cosine * nearness * point - Vec3::UnitZ());
    point.z() -= model_.pupil.dot(out.d_shift_pupil);
    return point;
  }

  const CornerModel& model_;
  const ViewFit& view_;
  const Pose& T_cam_board_;
  bool has_derivatives_;
  std::size_t next_ = 0;
  std::array<Vec3, kMost> points_;
};

/// Where a block stands in a Jacobian by `parameters`, of which the first six are the pose's.
struct Columns {
  int first;
  int size;

  Columns(const CornerModel& model, CameraBlock block, int parameters)
      : first(6 + model.column_of(block)), size(parameters > 6 ? model.size_of(block) : 0) {}
};

/// Two for each corner: the Jacobian, then the error. They are stored as columns, as
/// upper_products() takes them, and summed a batch at a time.
class CornerRows {
 public:
  CornerRows(const CornerModel& model, const Mat3& R_cam_board, int parameters,
             CornerJacobians* kept)
      : model_(model),
        size_(parameters),
        kept_(kept),
        rows_(whole_tiles(parameters + 1), parameters > 0 ? 2 * CornerBatch::kMost : 0),
        normal_(MatX::Zero(rows_.rows(), rows_.rows())),
        lens_(model, CameraBlock::kLens, parameters),
        shape_(model, CameraBlock::kShape, parameters),
        pupil_(model, CameraBlock::kPupil, parameters),
        readout_(model, CameraBlock::kReadout, parameters),
        decentring_(model, CameraBlock::kDecentring, parameters),
        layout_(model, CameraBlock::kLayout, parameters),
        R_cam_board_(R_cam_board) {
    rows_.bottomRows<kTileRows>().setZero();
    if (layout_.size + shape_.size > 0) boards_ = model.placed_boards();
    for (const BoardLayout::Board& board : boards_)
      d_turns_.push_back(board.column
                             ? PoseBlock::rotation_jacobian(&model.layout_steps[*board.column])
                             : Mat3::Zero());
  }

  CornerBatch::Derivatives needs() const {
    using enum CornerBatch::Derivatives;
    return lens_.size > 0 ? kByLensToo : size_ > 0 ? kByPoint : kNone;
  }

  /// Both rows are worked out together, as the two lanes of a vector.
  [[gnu::flatten]] void add(const CornerBatch& batch, int index, const Corner& corner,
                            double weight) {
    double* const first = rows_.col(used_++).data();
    double* const second = rows_.col(used_++).data();
    const auto write = [=](int column, const Vec2& values) {
      first[column] = values.x();
      second[column] = values.y();
    };
    const ExposedCorner& exposed = batch.corners[index];
    Mat<2, 3> by_point = weight * batch.d_points[index];
    const Vec2 d_shift = -by_point.col(2);
    if (model_.pupil_is_free) by_point += d_shift * exposed.d_shift_point.transpose();
    const auto times = [](const Mat<2, 3>& rows, const double* x) -> Vec2 {
      return rows.col(0) * x[0] + rows.col(1) * x[1] + rows.col(2) * x[2];
    };
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3;
      const int k = (i + 2) % 3;
      write(i, by_point.col(k) * exposed.turned[j] - by_point.col(j) * exposed.turned[k]);
      write(3 + i, by_point.col(i));
    }
    for (int i = 0; i < lens_.size; ++i)
      write(lens_.first + i, weight * Vec2(&batch.d_lens(2 * i, index)));
    if (shape_.size + layout_.size > 0) {
      Mat<2, 3> by_corner = by_point * R_cam_board_;
      for (int axis = 0; axis < 2 && !boards_.empty(); ++axis)
        by_corner.row(axis) = through_layout(corner.id, batch.positions, by_corner.row(axis),
                                             (axis == 0 ? first : second) + layout_.first);
      for (int i = 0; i < shape_.size; ++i)
        write(shape_.first + i, times(by_corner, &(*model_.modes)(3 * corner.id, i)));
    }
    for (int i = 0; i < pupil_.size; ++i)
      write(pupil_.first + i, d_shift * exposed.d_shift_pupil[i]);
    if (readout_.size > 0) write(readout_.first, times(by_point, exposed.d_readout.data()));
    if (decentring_.size > 0 && model_.decentring) {
      const Mat2 moves = weight * model_.decentring->moves(corner.pixel);
      for (int i = 0; i < 2; ++i) write(decentring_.first + i, moves.col(i));
    }
    write(size_, weight * batch.errors[index]);
    if (kept_ == nullptr) return;
    for (int axis = 0; axis < 2; ++axis)
      std::copy_n(axis == 0 ? first : second, size_ + 1,
                  &kept_->rows(0, 2 * std::ssize(kept_->ids) + axis));
    kept_->ids.push_back(corner.id);
  }

  void fold() {
    if (used_ > 0)
      add_upper_products(rows_.data(), rows_.rows(), std::exchange(used_, 0), normal_.data());
  }

  ViewEquations sum(double cost) const {
    return {normal_.topLeftCorner(size_, size_).selfadjointView<Eigen::Upper>(),
            normal_.col(size_).head(size_), cost};
  }

 private:
  /// Writes a row's derivatives by the layout, from those by the corner's place in the world.
  /// Returns those by its place on its own board.
  [[gnu::noinline]] Vec3 through_layout(int id, const VecX& positions, const Vec3& by_world,
                                        double* out) const {
    std::fill_n(out, layout_.size, 0.0);
    std::size_t index = 0;
    while (!boards_[index].has_corner(id)) ++index;
    const BoardLayout::Board& board = boards_[index];
    if (board.column) {
      const Vec3 arm = positions.segment<3>(3 * id) - board.T_world_board.t;
      Eigen::Map<Vec<BoardLayout::kParameters>>{out + *board.column}
          << d_turns_[index].transpose() * arm.cross(by_world),
          by_world, arm.dot(by_world);
    }
    return board.scale * (board.T_world_board.R.transpose() * by_world);
  }

  const CornerModel& model_;
  int size_;
  CornerJacobians* kept_;  ///< If given, gets a copy of every row.
  MatX rows_;
  MatX normal_;
  int used_ = 0;
  Columns lens_, shape_, pupil_, readout_, decentring_, layout_;
  std::vector<BoardLayout::Board> boards_;
  std::vector<Mat3> d_turns_;
  const Mat3& R_cam_board_;
};

/// By no parameter for the cost alone, by the pose's 6, or by the pose's and the model's.
ViewEquations sum_corners(const CornerModel& model, const ViewFit& view, const Pose& T_cam_board,
                          int parameters, CornerJacobians* kept = nullptr) {
  CornerRows rows(model, T_cam_board.R, parameters, kept);
  CornerBatch batch(model, view, T_cam_board, rows.needs());
  const double sharpness = 1 / model.sigma_px;
  double cost = 0;
  while (batch.advance(false)) {
    for (int i = 0; i < batch.size; ++i) {
      const Corner& corner = view.corners[batch.corners[i].index].corner;
      const double information = square(corner.weight * sharpness);
      const double mahalanobis_squared =
          information *
          (batch.is_valid(i) ? batch.errors[i].squaredNorm() : square(kInvalidErrorPx));
      cost += kCornerLoss.cost(mahalanobis_squared);
      if (parameters > 0 && batch.is_valid(i))
        rows.add(batch, i, corner,
                 std::sqrt(view.weight * information * kCornerLoss.weight(mahalanobis_squared)));
    }
    rows.fold();
  }
  return rows.sum(view.weight * cost);
}

}  // namespace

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
  view.errors.resize(view.corners.size());
  CornerBatch batch(model, view, view.T_cam_board, CornerBatch::Derivatives::kNone);
  while (batch.advance(true)) {
    for (int i = 0; i < batch.size; ++i) {
      const std::size_t index = batch.corners[i].index;
      view.errors[index] = batch.is_valid(i) ? Vec2(-batch.errors[i]) : Vec2(kInvalidErrorPx, 0);
      bool& inlier = view.corners[index].inlier;
      inlier = inlier && batch.is_valid(i);
      if (!inlier) continue;
      sum += view.errors[index].squaredNorm();
      ++count;
    }
  }
  view.rms_px = count > 0 ? std::sqrt(sum / count) : 0;
}

}  // namespace boresight::calib
