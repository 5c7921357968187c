#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/finding.h"
#include "core/progress.h"
#include "core/stamp.h"
#include "io/recordings/imu_units.h"
#include "io/recordings/selection.h"
#include "math/lie/pose_track.h"
#include "models/imu/imu_log.h"
#include "models/observations.h"
#include "models/tracks.h"

namespace boresight::io {

/// Reads one camera's images, for one thread. Frames may be asked for in any order, but a source
/// that compresses them together is quickest in ascending order.
/// Gives grey CV_8UC1 or CV_16UC1. Throws Error if the image is absent or damaged.
using FrameReader = std::function<cv::Mat(std::size_t frame)>;

/// One camera's frames: images, or the corners or tracks that were found in them.
struct CameraStream {
  std::string name;    ///< By its place in the rig: "cam0".
  std::string topic;   ///< From the recording, or made from its folder's name.
  std::string origin;  ///< Where it came from, for messages.
  ImageSize size;      ///< Of most of its images.

  std::vector<Stamp> stamps;  ///< Of every frame, strictly ascending.
  /// If not, the stamps are whole seconds that give only the order. Frames that several cameras
  /// took together then have equal stamps.
  bool timed = true;
  bool has_own_clock = false;            ///< The stamps are a video's own, which start at zero.
  bool is_thinned = false;               ///< Frames were left out to lower the rate.
  std::vector<std::string> frame_names;  ///< Each frame's file name, if frames are files.

  // What its device states, if anything.
  std::vector<double> exposures;  ///< Of each frame, in seconds. The stamps are their middles.
  double readout = 0;             ///< Seconds from the top row to the bottom one.
  Findings notes;                 ///< They become the recording's findings if the camera is used.

  /// Starts a reader; may be called from several threads. Empty if there are no images.
  /// ImageCursor is the usual way to use it.
  std::function<FrameReader()> open_images;
  /// Of a video: the frames at which reading can begin with few others to decode first. They
  /// ascend from 0. Empty if each image is stored by itself.
  std::vector<std::size_t> key_frames;
  std::vector<View> views;  ///< In place of images: the frames that show the board.
  FeatureTracks tracks;     ///< Likewise.

  bool has_images() const { return static_cast<bool>(open_images); }
  /// A table of corners alone does not tell a dropped frame from one with no board.
  bool lists_every_frame() const { return timed && !is_thinned && stamps.size() > views.size(); }

  /// Keeps only these frames, in this order, in which their stamps must ascend.
  void keep_frames(std::vector<std::size_t> frames);
};

struct ImuStream {
  std::string name;  ///< "imu0"
  std::string topic;
  std::string origin;
  std::vector<ImuSample> samples;  ///< At least two, finite, with strictly ascending stamps.
  ImuUnits units;                  ///< That they came in.
  std::optional<double> stated_rate_hz;
  ImuLog earlier;  ///< With `compact_imus`: what came before `samples`, as it was read.
  /// Below 1 if the specific forces were interpolated from fewer readings: their variance over that
  /// of independent samples with the accelerometer's noise density.
  double accel_independence = 1;
  std::string accel_topic;  ///< If `topic` has only the gyroscope.

  std::vector<Stamp> stamps() const;
};

/// One of a bag's topics, whether it can be used or not.
struct TopicCount {
  std::string name;
  std::string type;
  std::size_t messages = 0;
  bool is_usable_kind = false;  ///< Of images, IMU samples or poses.
};

/// A track, topic, table or folder that looks like a sensor's, and was not read.
struct UnusedStream {
  enum class Kind { kCamera, kImu };

  Kind kind = Kind::kImu;
  std::string origin;
  std::string why;     ///< A clause.
  std::string advice;  ///< Whole sentences.
  /// It holds nothing that the streams in use lack, or may well be of no sensor at all.
  bool is_minor = false;
};

struct Recording {
  std::vector<CameraStream> cameras;
  std::vector<ImuStream> imus;
  Findings findings;               ///< What was skipped or put in order.
  std::optional<PoseTrack> truth;  ///< Of the IMU, if it was asked for and is there.
  std::vector<TopicCount> topics;  ///< Of bags.

  // For open_recording(), which makes findings of what was passed over.
  std::vector<UnusedStream> unused;
  /// What a format has read or reported, besides the streams' origins.
  std::vector<std::filesystem::path> files_seen;
};

class GrowingBags;

struct RecordingOptions {
  RecordingSelection selection;
  bool read_imus = true;
  bool compact_imus = false;  ///< For open_imu_log().
  bool read_truth = false;
  bool read_calibration = false;  ///< For read_bag_contents(): CameraInfo and static transforms.
  bool allow_no_sensor = false;   ///< For a bag, whose topics are then all there is to tell.
  /// A calibration's topics. If a bag has them, they are taken unless the selection names others.
  std::vector<std::string> known_topics;
  std::string known_imu_topic;
  Progress progress;
  // What GrowingRecording keeps from one reading for the next.
  GrowingBags* growing_bags = nullptr;
  std::map<std::string, ImageSize> known_image_sizes{};  ///< By CameraStream::origin.

  bool wants_own_imus() const { return read_imus && selection.imu_data.empty(); }
};

/// Opens a recording in any layout of docs/inputs.md; several inputs are the sensors of one rig.
/// Tables are read at once, images on demand. There is at least one sensor, and every camera has
/// a frame. Throws Error or Cancelled.
Recording open_recording(std::span<const std::filesystem::path> inputs,
                         const RecordingOptions& options = {});

}  // namespace boresight::io
