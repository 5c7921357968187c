#include "calib/data/result.h"

namespace boresight::calib {

void CalibrationResult::scale_board(double factor) {
  for (Vec3& point : board_points) point *= factor;
  for (CameraFit& camera : cameras) {
    for (ViewFit& view : camera.views) view.T_cam_board.t *= factor;
    if (camera.pupil) *camera.pupil *= factor;
  }
  for (BoardPlace& place : boards) {
    if (place.T_world_board) place.T_world_board->t *= factor;
    place.sigmas.segment<3>(3) *= factor;
  }
  if (!board) return;
  board->out_of_plane *= factor;
  board->in_plane *= factor;
  for (Vec3& move : board->displacements) move *= factor;
}

}  // namespace boresight::calib
