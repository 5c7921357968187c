#include "calib/cameras/corner_model.h"

#include "math/linear/dense.h"

namespace boresight::calib {

VecX CornerModel::displacements(bool is_piece) const {
  VecX result = offsets && !is_piece ? *offsets : VecX::Zero(3 * std::ssize(points));
  if (shape.size() > 0) add_product(*modes, shape, result);
  return result;
}

VecX CornerModel::positions(bool is_piece) const {
  VecX result = displacements(is_piece);
  for (Eigen::Index id = 0; id < std::ssize(points); ++id) {
    for (int axis = 0; axis < 3; ++axis) result[3 * id + axis] += points[id][axis];
  }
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

}  // namespace boresight::calib
