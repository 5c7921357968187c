#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/finding.h"
#include "math/lie/pose_track.h"
#include "models/calibration.h"
#include "targets/board_set.h"

namespace boresight::calib {

struct CornerFit {
  [[no_unique_address]] Corner corner;  ///< Its padding holds `inlier`, as there are millions.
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
  Stamp correction = 0;   ///< What has been added to the recorded stamp, while it is being solved.
  std::size_t board = 0;  ///< Which of several it shows, until they have been placed.
  /// For each corner, measured minus predicted, in pixels. A result always has them; a solver has
  /// them after update_errors(), and may free them to make room.
  std::vector<Vec2> errors{};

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
  double tilt = 0;  ///< The angle within which 95 % of the boards' normals lie about their mean.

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

/// How well a marker's poses agree with the calibration. Of odometry, they are its increments.
struct MarkerFit {
  Pose T_world_board;     ///< Not of odometry.
  std::size_t poses = 0;  ///< Used in the solution.
  std::size_t outliers = 0;
  double sigma_rotation = 0;  ///< Of a pose, on each axis or on the worst: radians,
  double sigma_position = 0;  ///< and metres.
  /// The corners' error when each camera's pose comes from the marker's alone. Not of odometry.
  double rms_px = 0;

  // Of odometry alone.
  double misfit = 0;               ///< As a share of the increments' size.
  double turn_scale = 1;           ///< Its turns over the rig's.
  int undetermined = 0;            ///< Directions of its position: none, the main axis, or all 3.
  Vec3 main_axis = Vec3::UnitZ();  ///< Of its turns, in the body's frame.
};

/// One of the boards that a calibration was made on.
struct BoardPlace {
  std::string description;
  int first_corner = 0;
  int corners = 0;
  std::vector<std::size_t> views{};  ///< How often each camera saw it.
  /// The world is the first board that has a pose. Absent if nothing links this one to that.
  std::optional<Pose> T_world_board{};
  double scale = 1;  ///< Its size over the stated one, if the world's board has its stated size.
  Vec<7> sigmas = Vec<7>::Zero();  ///< Of a step of that pose, and of the scale.
};

/// What one of several recordings says by itself.
struct RecordingFit {
  std::string name;
  bool is_used = false;
  bool has_imu = false;
  std::size_t views = 0;
  double rms_px = 0;
  std::vector<std::size_t> places{};  ///< Of its cameras in the rig.
  Calibration calibration{};          ///< Empty if it gave none.
};

/// How far the board is from its drawing, in metres. Of several, the two figures are the worst's.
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
  std::vector<Vec3> board_points;         ///< As drawn, by corner id, each on its own board.
  std::optional<BoardScale> board_scale;  ///< Absent if the stated size was taken on trust.
  Source source = Source::kBoard;
  /// The boards as they were measured, if they came with no size. See CalibrationInput.
  std::optional<targets::BoardSet> measured_boards{};
  std::vector<MarkerFit> markers{};        ///< In the rig's order.
  std::vector<BoardPlace> boards{};        ///< None for a scene.
  std::vector<RecordingFit> recordings{};  ///< The main one first; none if it is the only one.

  /// The first IMU's, with z up, while a board was in view. Empty for a scene, or with no IMU.
  PoseTrack path{};

  /// Multiplies the lengths of the board, and of its poses.
  void scale_board(double factor);
};

}  // namespace boresight::calib
