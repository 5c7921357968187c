#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/finding.h"
#include "models/calibration.h"
#include "targets/board.h"

namespace boresight::calib {

struct CornerFit {
  Corner corner;
  Vec2 error = Vec2::Zero();  ///< Measured minus predicted, in pixels.
  bool inlier = true;
};

/// How T_cam_board changes about the time of a view, as steps in Pose::plus().
struct ViewMotion {
  Vec6 rate = Vec6::Zero();
  Vec6 acceleration = Vec6::Zero();

  Vec6 step(double seconds) const { return seconds * (rate + 0.5 * seconds * acceleration); }
};

struct ViewFit {
  Stamp stamp = 0;
  Pose T_cam_board;
  std::vector<CornerFit> corners;
  double rms_px = 0;      ///< Over the inliers; 0 if there is none.
  double weight = 1;      ///< On its squared errors: 1 / n for each of n near-duplicate views.
  bool floating = false;  ///< Its pose is of no use, so it serves the lens alone.
  bool is_piece = false;  ///< Its ids are right only relative to each other; see View.
  std::optional<ViewMotion> motion;
  double lead = 0;  ///< The seconds from the moment of T_cam_board to the stamp; needs `motion`.
  Stamp correction = 0;  ///< What has been added to the recorded stamp, while it is being solved.

  void move_stamp(double seconds) {
    stamp += to_nanoseconds(seconds);
    correction += to_nanoseconds(seconds);
  }
};

/// How one candidate lens did on views that it was not fitted to.
struct ModelScore {
  std::string model;
  std::optional<double> held_out_rms_px;  ///< Absent if it could not be fitted.
};

/// How well one camera's corners agree with the calibration.
struct CameraFit {
  std::size_t frames = 0;           ///< In the recording.
  std::size_t frames_detected = 0;  ///< With a board.
  std::size_t corners = 0;          ///< Used in the solution.
  std::size_t outliers = 0;         ///< Removed from it.
  double rms_px = 0;                ///< Root of the mean of du^2 + dv^2 over the corners used.
  std::vector<ViewFit> views;
  std::vector<Vec2> covered;           ///< The outline of the corners used.
  std::vector<ModelScore> candidates;  ///< Empty when the model was given.
  std::optional<Vec2> pupil;           ///< As in CornerModel, if it was estimated.

  double outlier_share() const {
    return static_cast<double>(outliers) / std::max(1.0, static_cast<double>(corners + outliers));
  }
};

struct ImuSampleFit {
  ImuSample measured;
  ImuSample predicted;  ///< Bias included.
  ImuBias bias;
  Vec3 gravity = Vec3::Zero();  ///< In the IMU's frame.

  Vec3 rate() const { return predicted.gyro - bias.gyro; }
};

/// How well the IMU's samples agree with the calibration.
struct ImuFit {
  std::vector<ImuSampleFit> samples;  ///< Those that the solution covers.
  double gyro_rms = 0;                ///< Per axis, rad/s.
  double accel_rms = 0;               ///< Per axis, m/s^2.
  ImuNoise noise_seen;                ///< The noise that explains the residuals.
  Vec3 gravity = Vec3::Zero();        ///< In the board's frame, pointing down, m/s^2.
  double knot_spacing = 0;            ///< Of the trajectory, in seconds.
  std::optional<ImuNoise> noise_stated;
  ImuIntrinsics intrinsics_found;  ///< On top of those that were given.
  double accel_lag = 0;            ///< Seconds behind the gyroscope; 0 unless it was estimated.

  /// The covariance of some quantities over the samples.
  template <int N>
  Mat<N, N> covariance_of(const std::function<Vec<N>(const ImuSampleFit&)>& values) const {
    Vec<N> mean = Vec<N>::Zero();
    Mat<N, N> moments = Mat<N, N>::Zero();
    const double share = 1.0 / static_cast<double>(samples.size());
    for (const ImuSampleFit& sample : samples) {
      const Vec<N> value = values(sample);
      mean += share * value;
      moments += share * value.lazyProduct(value.transpose());
    }
    return moments - mean.lazyProduct(mean.transpose());
  }
};

/// How well a marker's poses agree with the calibration, and how they had to be read.
struct MarkerFit {
  Pose T_world_board;
  std::size_t poses = 0;  ///< Used in the solution.
  std::size_t outliers = 0;
  double sigma_rotation = 0;  ///< Of a pose, on each axis: radians,
  double sigma_position = 0;  ///< and metres.
  double rms_px = 0;  ///< The corners' error when each camera's pose comes from the marker's alone.
  bool was_inverted = false;
  bool was_reordered = false;  ///< Their quaternions.
  double unit = 1;             ///< Their units in a metre.
};

/// How far the board is from its drawing, in metres.
struct BoardFit {
  double out_of_plane = 0;  ///< From the lowest corner to the highest.
  double in_plane = 0;
  std::vector<Vec3> displacements;  ///< By corner id.
  bool has_free_corners = false;    ///< If not, only its overall bend and stretch were estimated.
};

/// The board's true size over its stated one, as the IMU measures it.
struct BoardScale {
  double value = 1;
  double sigma = 0;
};

/// What the cameras saw. Of a scene, a CameraFit's corners are tracked features, and have no ids.
enum class Source { kBoard, kScene, kBoardAndScene };
inline constexpr std::array<const char*, 3> kSourceNames{"board", "scene", "board+scene"};

struct CalibrationResult {
  Calibration calibration;
  std::vector<CameraFit> cameras;  ///< In the rig's order.
  std::vector<ImuFit> imus;        ///< Likewise.
  Findings findings;
  std::optional<BoardFit> board;          ///< Absent if it was taken as perfect.
  std::vector<Vec3> board_points;         ///< As drawn, by corner id.
  std::optional<BoardScale> board_scale;  ///< Absent if the stated size was taken on trust.
  Source source = Source::kBoard;
  /// The board as it was measured, if it came with no size. See CalibrationInput.
  std::optional<targets::Board> measured_board{};
  std::vector<MarkerFit> markers{};  ///< In the rig's order.

  /// Multiplies the lengths of the board, and of its poses.
  void scale_board(double factor);
};

}  // namespace boresight::calib
