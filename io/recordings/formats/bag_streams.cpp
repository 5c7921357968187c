// A bag's topics as cameras, IMUs and poses.

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/images/raw_pixels.h"
#include "io/recordings/formats/bag_contents.h"
#include "io/recordings/image_cursor.h"
#include "io/recordings/imu_table.h"
#include "io/recordings/inertial_sensors.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

struct BagImages {
  BagFiles files;
  std::vector<BagFrame> frames;
  bags::Topic topic;
  bags::Content content;
};

/// Reads a topic's messages whole, for one thread. Keeps open the file that it read last.
class BagImageReader {
 public:
  explicit BagImageReader(std::shared_ptr<const BagImages> images) : images_(std::move(images)) {}

  /// Lasts until the next call. Throws Malformed or Error.
  const bags::RosMessage& message(std::size_t index) {
    const BagFrame& frame = images_->frames.at(index);
    if (!source_ || file_ != frame.file) source_ = images_->files[frame.file]->open_messages();
    file_ = frame.file;
    return message_.emplace(*source_, frame.place, images_->topic, images_->content,
                            limits::kBlockBytes);
  }

  /// Throws Error.
  cv::Mat image(std::size_t index) {
    const BagFrame& frame = images_->frames.at(index);
    const std::string place = fmt::format("{}, {} at {}", images_->files[frame.file]->name(),
                                          images_->topic.name, frame.stamp);
    try {
      return message(index).image(place);
    } catch (const Malformed& fault) {
      throw Error(place, fault.what(), "Check the camera's driver, and that the bag is whole");
    }
  }

 private:
  std::shared_ptr<const BagImages> images_;
  std::unique_ptr<bags::MessageSource> source_;
  std::size_t file_ = 0;
  std::optional<bags::RosMessage> message_;
};

/// Of a few frames from all through the recording.
FloatRange float_range_of(const std::shared_ptr<const BagImages>& images) {
  constexpr std::size_t kFramesSeen = 8;
  BagImageReader reader(images);
  FloatRange range;
  const std::size_t count = images->frames.size();
  for (std::size_t i = 0; i < count; i += 1 + count / kFramesSeen) {
    try {
      if (const cv::Mat image = reader.image(i); image.depth() == CV_32F) range.add(image);
    } catch (const Error&) {
      continue;  // It is reported when it is used.
    }
  }
  return range;
}

void set_bag_images(const std::shared_ptr<const BagImages>& images, bool are_floats,
                    CameraStream& camera) {
  for (const BagFrame& frame : images->frames) camera.stamps.push_back(frame.stamp);
  camera.open_images = [images, range = are_floats ? float_range_of(images) : FloatRange()] {
    return [reader = std::make_shared<BagImageReader>(images), range](std::size_t frame) {
      const cv::Mat image = reader->image(frame);
      return image.depth() == CV_32F ? range.to_16_bits(image) : image;
    };
  };
}

void set_bag_video(const std::shared_ptr<const BagImages>& images, VideoCodec codec,
                   CameraStream& camera, Findings& findings) {
  std::vector<VideoPacket> packets;
  for (const BagFrame& frame : images->frames) {
    packets.push_back(frame.packet);
    packets.back().stamp = frame.stamp;
  }
  PacketVideo opened = open_packet_video(camera.origin, codec, std::move(packets), [images] {
    return [reader = std::make_shared<BagImageReader>(images)](std::size_t packet) {
      return reader->message(packet).encoded_picture().bytes;
    };
  });
  if (opened.before_key > 0) {
    findings.push_back({rules::kUnusedImages, Severity::kInfo,
                        fmt::format("{}: left out the {} before its first key frame.",
                                    camera.origin, count_of(opened.before_key, "frame")),
                        "To keep them, start recording before the encoder."});
  }
  if (opened.same_stamp > 0) {
    findings.push_back({rules::kRepeatedStamps, Severity::kWarn,
                        fmt::format("{}: skipped {} with the stamp of an earlier one.",
                                    camera.origin, count_of(opened.same_stamp, "frame")),
                        "Check that the encoder passes on each frame's stamp."});
  }
  camera.stamps = std::move(opened.stamps);
  camera.key_frames = opened.video->key_frames();
  camera.open_images = [video = opened.video] {
    return [video](std::size_t frame) { return video->read(frame); };
  };
}

/// Checks what all kinds share, and gives messages with no stamp zero or else their arrival times.
template <class Item>
void check_and_stamp(const BagTopic& topic, std::vector<Item>& items, const std::string& origin,
                     Findings& findings) {
  if (items.empty()) {
    throw Error(origin,
                topic.messages == 0
                    ? "it has no messages"
                    : fmt::format("none of its messages can be read ({})", topic.first_fault),
                "Record again with this sensor running");
  }
  if (topic.malformed > 0) {
    findings.push_back({rules::kSkippedMessages, Severity::kWarn,
                        fmt::format("{}: skipped {} of {} ({}).", origin, topic.malformed,
                                    count_of(topic.messages, "message"), topic.first_fault),
                        "Check the sensor's driver, and that the bag was copied whole."});
  }
  const bool by_arrival = topic.unstamped > 1 && 2 * topic.unstamped > items.size();
  if (by_arrival) std::erase_if(items, [](const Item& item) { return item.stamp > 0; });
  for (Item& item : items) item.stamp = by_arrival ? -item.stamp : std::max<Stamp>(item.stamp, 0);
  if (!by_arrival) return;
  findings.push_back({rules::kArrivalStamps, Severity::kWarn,
                      origin + ": its headers have no stamps, so the times of arrival stand in.",
                      "They are late by a varying amount. Make the driver stamp each sample when "
                      "it is taken."});
}

std::vector<Reading> readings_of(std::span<const ImuSample> samples, Vec3 ImuSample::*sensor) {
  std::vector<Reading> readings;
  for (const ImuSample& sample : samples) readings.push_back({sample.stamp, sample.*sensor});
  return readings;
}

}  // namespace

CameraStream camera_of_topic(BagTopic& topic, const BagFiles& files, const std::string& origin,
                             const RecordingOptions& options, Findings& findings) {
  check_and_stamp(topic, topic.frames, origin, findings);
  // Without their pixels a copy cannot be told from a new frame; the first of each is kept. A
  // video's packets must stay in their order.
  if (!topic.codec) {
    put_in_order(topic.frames, origin, findings,
                 [](const BagFrame&, const BagFrame&) { return true; });
  }
  CameraStream camera{.topic = topic.topic.name, .origin = origin};
  const auto images = std::make_shared<const BagImages>(
      BagImages{files, std::move(topic.frames), topic.topic, topic.content});
  if (topic.codec) {
    set_bag_video(images, *topic.codec, camera, findings);
  } else {
    set_bag_images(images, mentions_any(topic.image_encoding, {"32f", "64f"}), camera);
  }
  camera.size = find_image_size(camera, options);
  return camera;
}

ImuStream imu_of_topic(BagTopic& topic, const std::string& origin, Findings& findings) {
  check_and_stamp(topic, topic.samples, origin, findings);
  if (!topic.late_accel.empty()) {
    ImuStream imu = imu_of_readings(readings_of(topic.samples, &ImuSample::gyro),
                                    std::move(topic.late_accel), origin, {"us"}, findings);
    imu.topic = topic.topic.name;
    return imu;
  }
  ImuStream imu{.topic = topic.topic.name,
                .origin = origin,
                .samples = std::move(topic.samples),
                .earlier = std::move(topic.earlier)};
  sort_and_convert(imu, findings);
  return imu;
}

PoseTrack poses_of_topic(BagTopic& topic, const std::string& origin, Findings& findings) {
  check_and_stamp(topic, topic.poses, origin, findings);
  put_in_order(topic.poses, origin, findings,
               [](const StampedPose& a, const StampedPose& b) { return a.pose.t == b.pose.t; });
  if (topic.poses.size() < 2) throw Error(origin, "it holds a single pose", "Choose another topic");
  return {std::move(topic.poses)};
}

ImuStream imu_of_half_topics(BagTopic& gyro, BagTopic& accel, const std::string& bag,
                             Findings& findings) {
  const std::string origin = fmt::format("{}, {}", bag, gyro.topic.name);
  check_and_stamp(gyro, gyro.samples, origin, findings);
  check_and_stamp(accel, accel.samples, fmt::format("{}, {}", bag, accel.topic.name), findings);
  // One topic often starts before the other.
  const auto [first, last] = std::ranges::minmax(accel.samples, {}, &ImuSample::stamp);
  std::erase_if(gyro.samples, [from = first.stamp, to = last.stamp](const ImuSample& sample) {
    return sample.stamp < from || sample.stamp > to;
  });
  ImuStream imu =
      imu_of_readings(readings_of(gyro.samples, &ImuSample::gyro),
                      readings_of(accel.samples, &ImuSample::accel), origin, {}, findings);
  imu.topic = gyro.topic.name;
  imu.accel_topic = accel.topic.name;
  findings.push_back(joined_imu(imu.topic, imu.accel_topic,
                                "Most estimators need them in one topic; RealSense's driver does "
                                "that with unite_imu_method."));
  return imu;
}

}  // namespace boresight::io
