#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/bags/bag_file.h"
#include "io/bags/messages.h"
#include "io/recordings/recording.h"
#include "io/telemetry/telemetry.h"
#include "io/video/packet_video.h"

namespace boresight::io {

struct BagFrame {
  Stamp stamp = 0;
  std::size_t file = 0;
  bags::MessagePlace place;
  VideoPacket packet;  ///< Of a topic that holds a video; without its stamp.
};

/// What one pass through the files keeps of a topic. Its content tells which of the lists is used.
struct BagTopic {
  bags::Topic topic;
  bags::Content content = bags::Content::kOther;
  std::size_t messages = 0;

  std::vector<BagFrame> frames;
  std::vector<ImuSample> samples;
  ImuLog earlier;  ///< As in ImuStream.
  std::vector<StampedPose> poses;
  std::vector<Reading> late_accel;  ///< Of messages that stamp their accelerometer apart.
  std::string image_encoding;       ///< Of the first frame.
  std::optional<VideoCodec> codec;
  std::string frame_name;  ///< In its first message's header.
  // With `read_calibration`.
  std::optional<bags::CameraInfo> camera_info;  ///< The first that is not blank.
  std::vector<bags::FrameTransform> transforms;

  std::size_t unstamped = 0;  ///< Of those in the list; they carry their arrival times, negated.
  std::size_t malformed = 0;
  std::string first_fault;

  /// Two files that hold it at once.
  std::string overlap;

  bool holds_images() const { return bags::is_picture(content); }
  bool holds_imu() const { return bags::is_inertial(content); }
  bool holds_poses() const { return bags::is_pose(content); }
  /// One half of an IMU: its messages have zeros for the other sensor.
  bool holds_only(Vec3 ImuSample::*sensor) const;
};

using BagFiles = std::vector<std::shared_ptr<const bags::BagFile>>;

struct BagContents {
  BagFiles files;
  std::vector<BagTopic> topics;  ///< In natural order.
};

/// The files of a bag that is named by one of them, by its folder or by its metadata.yaml. Empty if
/// the input is no bag.
std::vector<std::filesystem::path> bag_files_of(const std::filesystem::path& input);

/// Takes the files as the parts of one recording. Images stay in them. Throws Error or Cancelled.
BagContents read_bag_contents(std::span<const std::filesystem::path> files,
                              const RecordingOptions& options, Findings& findings);

/// The same for files that are being written. Each call reads only what has been added to them.
class GrowingBags {
 public:
  /// The options must outlive it.
  explicit GrowingBags(const RecordingOptions& options);
  GrowingBags(const GrowingBags&) = delete;
  GrowingBags& operator=(const GrowingBags&) = delete;
  ~GrowingBags();

  /// All that they hold so far. Throws Error or Cancelled.
  BagContents read(std::span<const std::filesystem::path> files);
  /// Whether each file showed then that it was closed.
  bool are_closed() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// A topic as the stream that it is. `origin` is for messages. These throw Error if it is no use.

CameraStream camera_of_topic(BagTopic& topic, const BagFiles& files, const std::string& origin,
                             const RecordingOptions& options, Findings& findings);
ImuStream imu_of_topic(BagTopic& topic, const std::string& origin, Findings& findings);
PoseTrack poses_of_topic(BagTopic& topic, const std::string& origin, Findings& findings);

/// Some cameras publish their gyroscope and their accelerometer apart, with zeros for the other.
/// Makes one IMU of such a pair, at the gyroscope's stamps.
ImuStream imu_of_half_topics(BagTopic& gyro, BagTopic& accel, const std::string& bag,
                             Findings& findings);

struct ChosenTopics {
  std::vector<BagTopic*> topics;
  bool were_named = false;  ///< By the user or a calibration; if so, none may be left out.
};

// Which of a bag's topics to take, by the rules in docs/inputs.md.
ChosenTopics choose_camera_topics(std::vector<BagTopic>& topics, const RecordingOptions& options,
                                  Findings& findings);
/// A gyroscope's half stands for itself and for its accelerometer's. Those that are left out go to
/// `unused`.
ChosenTopics choose_imu_topics(std::vector<BagTopic>& topics, const RecordingOptions& options,
                               std::vector<UnusedStream>& unused);
/// The other half of an IMU, by the longest start that their names share; null if there is none.
BagTopic* other_half_of(const BagTopic& half, std::vector<BagTopic>& topics);
/// Adds the topics of types that cannot be read, whose type or name is a camera's or an IMU's.
void note_unreadable_topics(const std::vector<BagTopic>& topics, std::vector<UnusedStream>& unused);
/// At most one.
ChosenTopics choose_truth_topic(std::vector<BagTopic>& topics, const RecordingOptions& options);

}  // namespace boresight::io
