#include "io/bags/messages.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/bags/decompress.h"
#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/images/image_file.h"
#include "io/images/raw_pixels.h"
#include "io/telemetry/ulog.h"
#include "math/lie/so3.h"

namespace boresight::io::bags {
namespace {

constexpr std::array<std::pair<std::string_view, Content>, 15> kContentOfType{{
    {"sensor_msgs/Image", Content::kImage},
    {"sensor_msgs/CompressedImage", Content::kCompressedImage},
    {"foxglove_msgs/CompressedVideo", Content::kFoxgloveVideo},
    {"foxglove_msgs/CompressedImage", Content::kFoxgloveVideo},
    {"ffmpeg_image_transport_msgs/FFMPEGPacket", Content::kFfmpegPacket},
    {"sensor_msgs/Imu", Content::kImu},
    {"px4_msgs/SensorCombined", Content::kPx4Imu},
    {"sensor_msgs/CameraInfo", Content::kCameraInfo},
    {"tf2_msgs/TFMessage", Content::kTransforms},
    {"tf/tfMessage", Content::kTransforms},
    {"geometry_msgs/Transform", Content::kTransform},
    {"geometry_msgs/PoseStamped", Content::kPose},
    {"geometry_msgs/PoseWithCovarianceStamped", Content::kPose},
    {"geometry_msgs/TransformStamped", Content::kPoseOfAChild},
    {"nav_msgs/Odometry", Content::kPoseOfAChild},
}};

/// CDR's first four bytes tell the byte order and the version, and alignment counts from there.
FieldCursor cdr_fields(std::string_view bytes) {
  FieldCursor head(bytes, std::endian::big);
  const auto kind = head.take<std::uint16_t>();
  head.bytes(2);
  const bool is_version_2 = kind == 6 || kind == 7;
  if (kind > 1 && !is_version_2) throw Malformed("it is not in plain CDR");
  return FieldCursor(head.bytes(head.left()),
                     kind % 2 == 0 ? std::endian::big : std::endian::little, is_version_2 ? 4 : 8);
}

template <int N, class Number = double>
Vec<N> take_vector(FieldCursor& fields) {
  Vec<N> vector;
  for (int i = 0; i < N; ++i) vector[i] = fields.take<Number>();
  return vector;
}

template <int N, class Number = double>
Vec<N> take_measurement(FieldCursor& fields) {
  constexpr double kLargest = 1e12;
  Vec<N> vector = take_vector<N, Number>(fields);
  if (!(vector.norm() < kLargest)) throw Malformed("a value is not a number");
  return vector;
}

Stamp take_stamp(FieldCursor& fields) {
  const Stamp seconds = fields.take<std::uint32_t>();
  return seconds * 1'000'000'000 + fields.take<std::uint32_t>();
}

Pose take_pose(FieldCursor& fields) {
  const Vec3 position = take_measurement<3>(fields);
  const Vec<4> quaternion = take_measurement<4>(fields);
  if (std::abs(quaternion.norm() - 1) > limits::kRotationError)
    throw Malformed("a pose holds no rotation");
  return {so3::from_quaternion(quaternion), position};
}

/// Bytes that follow their count, as far as they were read.
EncodedPicture take_picture_bytes(FieldCursor& fields) {
  const std::size_t size = fields.take<std::uint32_t>();
  const bool is_whole = size <= fields.left();
  return {"", fields.bytes(std::min(size, fields.left())), is_whole};
}

/// The first version of FFMPEGPacket has its encoding before the size, and no byte order. No image
/// is as narrow as an encoder's name is short.
EncodedPicture take_ffmpeg_packet(FieldCursor& fields) {
  constexpr std::uint32_t kLongestName = 31;
  const bool is_first_version = FieldCursor(fields).take<std::uint32_t>() <= kLongestName;
  std::string_view encoding = is_first_version ? fields.text() : "";
  take_vector<2, std::uint32_t>(fields);
  if (!is_first_version) encoding = fields.text();
  fields.take<std::uint64_t>();  // The encoder's own count of frames.
  fields.bytes(is_first_version ? 1 : 2);
  EncodedPicture picture = take_picture_bytes(fields);
  picture.format = encoding;
  return picture;
}

/// "bayer_rggb8; jpeg compressed bayer_rggb8" is a sensor's mosaic, compressed as if it were grey.
/// With another encoding at the end, it was demosaiced first.
std::string_view encoding_of_compressed_pixels(std::string_view format) {
  constexpr std::string_view kCompressed = "compressed";
  const std::size_t at = format.find(kCompressed);
  const std::string_view stored =
      at == std::string_view::npos ? "" : trim(format.substr(at + kCompressed.size()));
  return stored.empty() ? format.substr(0, format.find(';')) : stored;
}

}  // namespace

Content content_of(const Topic& topic) {
  std::string type = topic.type;
  if (const std::size_t at = type.find("/msg/"); at != std::string::npos) type.erase(at, 4);
  for (const auto& [name, content] : kContentOfType) {
    if (name == type && topic.serialisation != Serialisation::kOther) return content;
  }
  return Content::kOther;
}

RosMessage::RosMessage(MessageSource& source, const MessagePlace& place, const Topic& topic,
                       Content content, std::size_t most)
    : content_(content), is_ros1_(topic.serialisation == Serialisation::kRos1) {
  std::string_view bytes = source.read(place, most);
  if (!is_ros1_ && bytes.starts_with(kZstdMagic)) {
    decompressed_ = most < limits::kBlockBytes
                        ? first_decompressed_bytes(source.read(place, kZstdFirstBlockBytes), most)
                        : decompress(Compression::kZstd, bytes, 2 * bytes.size(), most);
    bytes = decompressed_;
  }
  is_whole_ = bytes.size() < most;
  body_ = is_ros1_ ? FieldCursor(bytes) : cdr_fields(bytes);
  if (content == Content::kTransforms || content == Content::kTransform) return;
  if (content == Content::kPx4Imu) {
    const auto microseconds = body_.take<std::uint64_t>();
    if (microseconds > (std::uint64_t{1} << 52)) throw Malformed("a stamp is out of range");
    stamp_ = static_cast<Stamp>(1000 * microseconds);
    return;
  }
  if (is_ros1_ && content != Content::kFoxgloveVideo) body_.take<std::uint32_t>();  // Its number.
  stamp_ = take_stamp(body_);
  frame_ = body_.text();
}

ImuSample RosMessage::imu() const {
  FieldCursor fields = body_;
  if (content_ == Content::kPx4Imu) {
    ImuSample sample{stamp_, take_measurement<3, float>(fields)};
    take_vector<2, std::uint32_t>(fields);  // The gyroscope's interval, the accelerometer's stamp.
    sample.accel = take_measurement<3, float>(fields);
    return sample;
  }
  take_vector<4 + 9>(fields);  // The orientation and its covariance.
  ImuSample sample{stamp_, take_measurement<3>(fields)};
  take_vector<9>(fields);
  sample.accel = take_measurement<3>(fields);
  return sample;
}

std::optional<Stamp> RosMessage::accel_stamp() const {
  if (content_ != Content::kPx4Imu) return std::nullopt;
  FieldCursor fields = body_;
  take_vector<4, std::uint32_t>(fields);
  return px4_accel_stamp(stamp_, fields.take<std::int32_t>());
}

Pose RosMessage::pose() const {
  FieldCursor fields = body_;
  if (content_ == Content::kPoseOfAChild) fields.text();
  return take_pose(fields);
}

std::string_view RosMessage::image_encoding() const {
  if (content_ != Content::kImage) return encoded_picture().format;
  FieldCursor fields = body_;
  take_vector<2, std::uint32_t>(fields);
  return fields.text();
}

EncodedPicture RosMessage::encoded_picture() const {
  FieldCursor fields = body_;
  if (content_ == Content::kFfmpegPacket) return take_ffmpeg_packet(fields);
  const std::string_view format = content_ == Content::kCompressedImage ? fields.text() : "";
  EncodedPicture picture = take_picture_bytes(fields);
  picture.format = format;
  if (content_ == Content::kFoxgloveVideo && is_whole_) picture.format = fields.text();
  return picture;
}

cv::Mat RosMessage::image(const std::string& place) const {
  if (content_ != Content::kImage) {
    const auto [format, bytes, is_whole] = encoded_picture();
    if (!is_whole) throw Malformed("it is shorter than its fields claim");
    if (format.find("compressedDepth") != std::string_view::npos)
      throw Malformed("it is a depth map");
    if (mentions_any(format, {"vp8", "vp9", "av1"}))
      throw Malformed("its video is " + in_quotes(format) + ", not H.264 or H.265");
    return demosaic_if_bayer(decode_image(bytes, place), encoding_of_compressed_pixels(format));
  }
  FieldCursor fields = body_;
  RawPixels pixels;
  pixels.height = fields.take<std::uint32_t>();
  pixels.width = fields.take<std::uint32_t>();
  pixels.encoding = fields.text();
  pixels.is_big_endian = fields.take<std::uint8_t>() != 0;
  pixels.row_bytes = fields.take<std::uint32_t>();
  pixels.bytes = fields.counted();
  return grey_image(pixels);
}

CameraInfo RosMessage::camera_info() const {
  constexpr std::uint32_t kMostCoefficients = 64;
  FieldCursor fields = body_;
  const auto take_side = [&] {
    return static_cast<int>(
        std::min<std::int64_t>(fields.take<std::uint32_t>(), limits::kImageSide + 1));
  };
  CameraInfo info;
  info.size.height = take_side();
  info.size.width = take_side();
  info.model = fields.text();
  const auto count = fields.take<std::uint32_t>();
  if (count > kMostCoefficients) throw Malformed("it has too many coefficients");
  info.distortion.resize(count);
  for (double& coefficient : info.distortion) coefficient = take_measurement<1>(fields)[0];
  info.K = take_measurement<9>(fields).reshaped(3, 3).transpose();
  info.R = take_measurement<9>(fields).reshaped(3, 3).transpose();
  info.P = take_measurement<12>(fields).reshaped(4, 3).transpose();
  const Vec2 binning = take_vector<2, std::uint32_t>(fields);
  const Vec<4> window = take_vector<4, std::uint32_t>(fields);  // x, y, height, width.
  info.is_binned_or_cropped =
      binning.maxCoeff() > 1 ||
      (window[3] > 0 && window.tail<2>() != Vec2(info.size.height, info.size.width));
  return info;
}

std::vector<FrameTransform> RosMessage::transforms() const {
  FieldCursor fields = body_;
  std::vector<FrameTransform> all;
  for (auto count = fields.take<std::uint32_t>(); count > 0; --count) {
    if (is_ros1_) fields.take<std::uint32_t>();
    take_stamp(fields);
    FrameTransform& transform = all.emplace_back();
    transform.parent = fields.text();
    transform.child = fields.text();
    transform.T_parent_child = take_pose(fields);
  }
  return all;
}

}  // namespace boresight::io::bags
