#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>

#include "calib/cameras/board_layout.h"
#include "calib/data/input.h"
#include "calib/data/result.h"

namespace boresight::calib {

/// The parameter blocks of a CornerModel. Those that are free stand in this order everywhere.
enum class CameraBlock { kLens, kShape, kPupil, kReadout, kDecentring, kLayout };
inline constexpr std::array kCameraBlocks{CameraBlock::kLens,       CameraBlock::kShape,
                                          CameraBlock::kPupil,      CameraBlock::kReadout,
                                          CameraBlock::kDecentring, CameraBlock::kLayout};

/// Brown's two tangential terms, for a lens model that has none. With m a pixel's place from the
/// centre in focal lengths, it moves by f (2 m m^T + |m|^2 I) terms.
struct Decentring {
  Vec2 terms = Vec2::Zero();
  Vec2 centre = Vec2::Zero();
  double focal_length = 1;

  /// How each term moves a pixel.
  Mat2 moves(const Vec2& pixel) const {
    const Vec2 m = (pixel - centre) / focal_length;
    return focal_length * (2 * m * m.transpose() + m.squaredNorm() * Mat2::Identity());
  }
};

/// How one camera's corners are predicted and weighed. The residual of corner j, in sigmas, is
///   r = (project(T_cam_board(t) (p_j + d_j) - pupil shift) + decentring - pixel) weight / sigma_px
///   d_j = modes_j shape + offsets_j
/// with p_j its place on the drawing, and t the time at which its row was exposed. Once several
/// boards have a layout, that takes p_j + d_j into their world, which then counts as the board.
struct CornerModel {
  std::span<const Vec3> points;  ///< The board's as drawn, by corner id.
  Lens lens;
  double sigma_px = 1;                ///< Per axis, of a corner of weight 1.
  std::shared_ptr<const MatX> modes;  ///< From board_modes(); null for a perfect board.
  VecX shape;                         ///< Their coefficients.
  /// From free_corners(): what each corner is off besides, which stays fixed. Null if nothing.
  std::shared_ptr<const VecX> offsets;
  int patterns = 0;  ///< So many of the last modes are from there too.
  bool lens_is_free = true;
  int held_terms = 0;          ///< So many of the lens's highest radial terms stay zero.
  bool square_pixels = false;  ///< Whether a prior holds fx to fy.
  bool shape_is_free = false;
  /// A wide lens sees a ray at the angle a from the point p0 w + p1 w^2 of its axis, with
  /// w = 1 - cos a. That shows only on a board that is very near. Metres.
  Vec2 pupil = Vec2::Zero();
  bool pupil_is_free = false;
  double readout = 0;  ///< Seconds from the top of the image to its bottom.
  bool readout_is_free = false;
  int image_rows = 1;
  std::optional<Decentring> decentring;  ///< Free if it is there.

  std::shared_ptr<const BoardLayout> layout;  ///< Null for one board.
  VecX layout_steps;
  std::shared_ptr<const LensHint> hint;  ///< Counts only for a lens of its model; may be null.

  /// How far each corner really is from its drawing: x, y and z in order of id. A piece of
  /// the board has no known ids, so it gets no offsets.
  VecX displacements(bool is_piece = false) const;
  /// Where each corner really is, likewise.
  VecX positions(bool is_piece = false) const;
  /// Each board of the layout as it now stands; none for one board.
  std::vector<BoardLayout::Board> placed_boards() const;
  /// Takes the board as perfect again.
  void forget_shape() {
    modes.reset();
    shape.resize(0);
    shape_is_free = false;
  }
  VecX get(CameraBlock block) const;
  void set(CameraBlock block, const double* values);
  /// 0 unless the block is free.
  int size_of(CameraBlock block) const;
  /// Its place among the free parameters.
  int column_of(CameraBlock block) const;
  int free_size() const { return column_of(kCameraBlocks.back()) + size_of(kCameraBlocks.back()); }
};

}  // namespace boresight::calib
