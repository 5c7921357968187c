#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/finding.h"
#include "core/stamp.h"
#include "io/recordings/selection.h"
#include "models/observations.h"
#include "models/pose_track.h"
#include "models/tracks.h"

namespace cv {
class Mat;
}

namespace boresight {

/// Reads one camera's images, for one thread. Frames may be asked for in any order, but a source
/// that compresses them together is quickest in ascending order.
class FrameReader {
 public:
  virtual ~FrameReader() = default;

  /// Grey CV_8UC1 or CV_16UC1. Throws Error if the image is absent or damaged.
  virtual cv::Mat read(std::size_t frame) = 0;
};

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
  std::vector<std::string> frame_names;  ///< Each frame's file name, if frames are files.

  /// Starts a reader; may be called from several threads. Empty if there are no images.
  /// ImageCursor is the usual way to use it.
  std::function<std::unique_ptr<FrameReader>()> open_images;
  std::vector<View> views;  ///< In place of images: the frames that show the board.
  FeatureTracks tracks;     ///< Likewise.

  bool has_images() const { return static_cast<bool>(open_images); }
};

struct ImuStream {
  std::string name;  ///< "imu0"
  std::string topic;
  std::string origin;
  std::vector<ImuSample> samples;  ///< At least two, finite, with strictly ascending stamps.
};

struct Recording {
  std::vector<CameraStream> cameras;
  std::vector<ImuStream> imus;
  Findings findings;               ///< What was skipped or put in order.
  std::optional<PoseTrack> truth;  ///< Of the IMU, if it was asked for and is there.
};

struct RecordingOptions {
  RecordingSelection selection;
  bool read_imus = true;
  bool read_truth = false;
};

/// Opens a recording in any layout of docs/files.md; several inputs are the sensors of one rig.
/// Tables are read at once, images on demand. There is at least one sensor, and every camera has
/// a frame. Throws Error.
Recording open_recording(std::span<const std::filesystem::path> inputs,
                         const RecordingOptions& options = {});

}  // namespace boresight
