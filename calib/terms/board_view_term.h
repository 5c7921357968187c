#pragma once

#include <optional>
#include <span>
#include <vector>

#include "calib/data/input.h"
#include "calib/terms/frame_cost.h"
#include "calib/trajectory/joint_solver.h"

namespace boresight::calib {

/// A camera's place on the body, in space and time.
struct CameraExtrinsics {
  /// T_cam_body = T_cam_rig * T_rig_body[rig]. Cameras of known relative pose share a rig; any
  /// other is a rig of its own.
  std::size_t rig = 0;
  Pose T_cam_rig;
  CameraClock clock;
  /// For each view, whether its pose belongs on the trajectory. The others serve the lens alone.
  std::vector<bool> attached;
};

struct RigExtrinsics {
  std::vector<CameraExtrinsics> cameras;
  std::vector<PoseBlock> T_rig_body;

  Pose T_cam_body(std::size_t i) const {
    return cameras[i].T_cam_rig * T_rig_body[cameras[i].rig].value();
  }
};

/// All cameras' views of the board, by FrameCost. It updates the cameras in place.
class BoardViewTerm : public Term {
 public:
  BoardViewTerm(std::span<CameraState> cameras, RigExtrinsics extrinsics,
                const ModelChoices& choices);

  void add_to(Problem& problem, Trajectory& trajectory) override;
  void take_solution(const Trajectory& trajectory) override;
  void reject_outliers() override;
  void report(const Trajectory& trajectory, CalibrationResult& result) const override;

 private:
  struct CameraUses {
    bool timeshift_is_free;
    Use drift;
    Use readout;
    double view_noise = 1;  ///< See add_view_noise().
  };

  void add_views(std::size_t camera, Problem& problem, Trajectory& trajectory);
  /// The piece that a view is tied to, if any.
  std::optional<std::size_t> piece_of(std::size_t camera, std::size_t view,
                                      const Trajectory& trajectory) const;
  void update_view(std::size_t camera, std::size_t index, const Trajectory& trajectory);

  std::span<CameraState> cameras_;
  RigExtrinsics extrinsics_;
  std::vector<CameraUses> uses_;
  SharedBlocks shared_;
};

}  // namespace boresight::calib
