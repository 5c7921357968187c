#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/choice.h"
#include "math/lie/pose_track.h"
#include "models/rig.h"
#include "targets/board_set.h"

namespace boresight::calib {

struct CameraObservations {
  std::string name;
  std::string topic;
  ImageSize size;
  std::size_t frames = 0;             ///< With or without a board.
  std::vector<View> views;            ///< In order of time.
  std::map<Stamp, double> exposures;  ///< In any unit, for the frames that have one recorded.
  double stated_readout = 0;  ///< Seconds for the whole image, if the device says: a first value.
};

struct ImuObservations {
  Imu imu;  ///< Its noise, if stated, goes into the result; the solver uses the noise that it sees.
  std::vector<ImuSample> samples;  ///< With rising stamps, and corrected by its intrinsics.
  /// The share of independent readings that the specific forces are worth, if interpolated.
  double accel_independence = 1;
};

/// A sensor's height above a ground robot's base, as the user measured it. Metres.
struct Height {
  std::string sensor;
  double value = 0;
  double sigma = 0;
};

struct FurtherRecording;

struct CalibrationInput {
  targets::BoardSet boards;
  std::vector<CameraObservations> cameras;
  /// The first is the rig's body. With none, the cameras are calibrated alone.
  std::vector<ImuObservations> imus;
  /// If not, the board was recognised in the images. Its size is a guess and its gaps are rough, so
  /// both are measured. With nothing to measure the size by, lengths come out in tags or squares.
  bool board_has_size = true;
  /// Of a marker on the rig, as they were given. If untimed, their stamps are those of frames.
  std::optional<PoseTrack> poses{};
  std::optional<PoseTrack> odometry{};  ///< Of the robot's base, likewise.
  std::vector<Height> heights{};
  std::string name{};  ///< Of the recording, for messages that tell it from further ones.
  std::vector<FurtherRecording> further;

  bool has_imu() const { return !imus.empty() && !imus.front().samples.empty(); }
  /// The first IMU's; none if there is none.
  std::span<const ImuSample> samples() const {
    return imus.empty() ? std::span<const ImuSample>() : imus.front().samples;
  }
};

/// Another recording of the same rig, with a board. It need not have all of the cameras.
struct FurtherRecording {
  CalibrationInput input;
  std::vector<std::size_t> places;  ///< Of its cameras among the main recording's, in rising order.
};

/// A wide prior on a lens, from another recording. It keeps a recording that says little of the
/// lens near enough for its errors to be linear.
struct LensHint {
  Lens lens;
  Vec<4> sigmas;  ///< Of fx, fy, cx and cy. Given those, a polynomial's terms are linear.
};

enum class BoardShapeChoice {
  kAuto,  ///< Estimated if that lowers the error on held-out views.
  kPerfect,
  kEstimated,
};

/// Kalibr's three, from the simplest. The second has g-sensitivity too.
enum class ImuModelChoice { kAuto, kCalibrated, kScaleMisalignment, kSizeEffect };
inline constexpr std::array<const char*, 4> kImuModelNames{
    "auto", "calibrated", "scale-misalignment", "scale-misalignment-size-effect"};

/// What is modelled beyond an ideal rig. Left to choose, each is taken only if the data call for
/// it.
struct ModelChoices {
  BoardShapeChoice board_shape = BoardShapeChoice::kAuto;
  Choice rolling_shutter = Choice::kAuto;  ///< Off leaves a known camera's line delay as it is.
  Choice pupil_shift = Choice::kAuto;
  Choice clock_drift = Choice::kAuto;
  Choice clock_refit = Choice::kAuto;
  std::vector<ImuModelChoice> imu_models;  ///< One for each IMU; the last serves those that remain.
  Choice accel_lag = Choice::kAuto;
  Choice scene = Choice::kAuto;  ///< Whether the scene beside a board is tried; see join_scene().
  /// These two hold with a board only. The first holds each camera's time shift at zero. The second
  /// estimates the poses between known cameras, and keeps only their lenses.
  bool zero_timeshifts = false;
  bool refit_relative_poses = false;

  /// The same with nothing of the IMUs, the clocks or the shutters left to choose.
  ModelChoices without_extensions() const {
    ModelChoices plain = *this;
    for (Choice* choice : {&plain.rolling_shutter, &plain.clock_drift, &plain.accel_lag}) {
      if (*choice == Choice::kAuto) *choice = Choice::kOff;
    }
    if (plain.imu_models.empty()) plain.imu_models = {ImuModelChoice::kAuto};
    std::ranges::replace(plain.imu_models, ImuModelChoice::kAuto, ImuModelChoice::kCalibrated);
    return plain;
  }
};

struct CalibrationOptions {
  /// A lens model for each camera, or one for all. With none, each is chosen by held-out error.
  std::vector<std::string> models;
  /// Lenses and relative poses to keep, in the input's order.
  std::optional<Rig> known_cameras;
  ModelChoices choices;
  std::vector<std::shared_ptr<const LensHint>> lens_hints{};  ///< By camera; each may be null.

  bool keeps_relative_poses() const {
    return known_cameras && (!choices.refit_relative_poses || known_cameras->cameras.size() == 1);
  }
};

}  // namespace boresight::calib
