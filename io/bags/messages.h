#pragma once

#include <cstddef>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/bags/bag_file.h"
#include "io/base/field_cursor.h"
#include "math/lie/pose.h"
#include "models/observations.h"

namespace boresight::io::bags {

enum class Content {
  // The pictures come first.
  kImage,
  kCompressedImage,
  kFoxgloveVideo,  ///< A stamp and a frame's name with no header round them.
  kFfmpegPacket,
  kImu,
  kPx4Imu,        ///< SensorCombined, which has no header.
  kPose,          ///< A header, then a position and a quaternion.
  kPoseOfAChild,  ///< The same with a frame's name between.
  kCameraInfo,
  kTransforms,  ///< A list of TransformStamped, as on /tf_static.
  kTransform,   ///< With no header, as librealsense places a stream.
  kOther,
};

constexpr bool is_picture(Content content) {
  return content <= Content::kFfmpegPacket;
}
constexpr bool is_inertial(Content content) {
  return content == Content::kImu || content == Content::kPx4Imu;
}
constexpr bool is_pose(Content content) {
  return content == Content::kPose || content == Content::kPoseOfAChild;
}

Content content_of(const Topic& topic);

/// A compressed image, or a packet of a video.
struct EncodedPicture {
  std::string_view format;  ///< "jpeg", "h264", "libx265"; empty if it lies past what was read.
  std::string_view bytes;   ///< As many as were read.
  bool is_whole = true;
};

struct CameraInfo {
  ImageSize size;
  std::string model;
  VecX distortion;
  Mat3 K;
  Mat3 R;
  Mat<3, 4> P;
  bool is_binned_or_cropped = false;
};

struct FrameTransform {
  std::string parent;
  std::string child;
  Pose T_parent_child;
};

/// A message of one of those kinds, in ROS 1's serialisation or in CDR. It lasts until its source
/// is used again. All of it throws Malformed.
class RosMessage {
 public:
  /// Enough for any of them but an image's pixels and a list of transforms.
  static constexpr std::size_t kHeadBytes = 4096;

  /// Reads its first `most` bytes; or all, if rosbag2 compressed it with zstd.
  RosMessage(MessageSource& source, const MessagePlace& place, const Topic& topic, Content content,
             std::size_t most);
  RosMessage(const RosMessage&) = delete;
  RosMessage& operator=(const RosMessage&) = delete;

  Stamp stamp() const { return stamp_; }  ///< Of its header; zero if it has none.
  std::string_view frame() const { return frame_; }

  ImuSample imu() const;
  /// Where an IMU's message stamps its accelerometer apart. Nothing if it has no new reading.
  std::optional<Stamp> accel_stamp() const;
  Pose pose() const;
  /// "mono8", or a compressed picture's format.
  std::string_view image_encoding() const;
  EncodedPicture encoded_picture() const;
  /// Grey CV_8UC1, CV_16UC1 or CV_32FC1. `place` is for the Error that a damaged JPEG or PNG
  /// throws.
  cv::Mat image(const std::string& place) const;
  CameraInfo camera_info() const;
  std::vector<FrameTransform> transforms() const;

 private:
  Content content_;
  bool is_ros1_;
  bool is_whole_ = false;  ///< Whether all of it was read.
  std::string decompressed_;
  FieldCursor body_{""};  ///< Stands after the header.
  Stamp stamp_ = 0;
  std::string_view frame_;
};

}  // namespace boresight::io::bags
