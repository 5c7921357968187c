// A bag is its header, then each chunk with an index for each topic in it, then every connection
// again, then a summary of each chunk. All numbers are little-endian.

#include "io/bags/ros1_writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <initializer_list>
#include <system_error>
#include <utility>

#include "core/error.h"
#include "io/base/strings.h"

namespace boresight::io::bags {
namespace {

static_assert(std::endian::native == std::endian::little);

/// As rosbag's own recorder has them. The header is padded so that it can be rewritten in place.
constexpr std::size_t kChunkBytes = std::size_t{768} << 10;
constexpr std::size_t kBagHeaderBytes = 4096;
constexpr Stamp kRosSecond = 1'000'000'000;

template <class Number>
std::string packed(Number value) {
  const auto bytes = std::bit_cast<std::array<char, sizeof(Number)>>(value);
  return {bytes.begin(), bytes.end()};
}

std::string packed_count(std::size_t count) {
  return packed(static_cast<std::uint32_t>(count));
}

std::string packed_time(Stamp stamp) {
  return packed_count(stamp / kRosSecond) + packed_count(stamp % kRosSecond);
}

std::string with_length(std::string_view bytes) {
  return packed_count(bytes.size()).append(bytes);
}

using HeaderFields = std::initializer_list<std::pair<std::string_view, std::string_view>>;

std::string packed_fields(HeaderFields fields) {
  std::string bytes;
  for (const auto& [name, value] : fields) bytes += with_length(fmt::format("{}={}", name, value));
  return bytes;
}

std::string packed_record(HeaderFields header, std::string_view data) {
  return (with_length(packed_fields(header)) + packed_count(data.size())).append(data);
}

std::string bag_start(std::uint64_t index_position, std::size_t connections, std::size_t chunks) {
  const std::string header = packed_fields({{"op", "\x03"},
                                            {"index_pos", packed(index_position)},
                                            {"conn_count", packed_count(connections)},
                                            {"chunk_count", packed_count(chunks)}});
  return "#ROSBAG V2.0\n" + with_length(header) +
         with_length(std::string(kBagHeaderBytes - header.size(), ' '));
}

/// How a message's definition is followed by that of a type which it uses.
std::string used_type(std::string_view name, std::string_view fields) {
  return fmt::format("\n{:=<80}\nMSG: {}\n{}", "", name, fields);
}

std::string header_type() {
  return used_type("std_msgs/Header", "uint32 seq\ntime stamp\nstring frame_id\n");
}

}  // namespace

/// Readers build their decoder from the definition, and check the sum, which ignores comments.
struct Ros1Writer::MessageType {
  std::string_view name;
  std::string_view md5sum;
  std::string definition;
};

Ros1Writer::Ros1Writer(const OutputFolder& output, const std::string& name)
    : place_(output.path() / name), file_(output.staged(name), std::ios::binary) {
  put(bag_start(0, 0, 0));
}

void Ros1Writer::write(const std::string& topic, std::string_view frame_id, Stamp stamp,
                       const cv::Mat& image) {
  static const MessageType image_type{
      "sensor_msgs/Image", "060021388200f6f0f447d0fcd9c64743",
      "std_msgs/Header header\nuint32 height\nuint32 width\nstring encoding\nuint8 is_bigendian\n"
      "uint32 step\nuint8[] data\n" +
          header_type()};
  const std::size_t step = image.cols * image.elemSize();
  std::string body = packed_count(image.rows) + packed_count(image.cols) +
                     with_length(image.depth() == CV_16U ? "mono16" : "mono8") + '\0' +
                     packed_count(step) + packed_count(step * image.rows);
  for (int row = 0; row < image.rows; ++row) body.append(image.ptr<char>(row), step);
  write_message(topic, image_type, frame_id, stamp, body);
}

void Ros1Writer::write(const std::string& topic, std::string_view frame_id,
                       const ImuSample& sample) {
  static const MessageType imu_type{
      "sensor_msgs/Imu", "6a62c6daae103f4ff57a132d6f95cec2",
      "std_msgs/Header header\n"
      "geometry_msgs/Quaternion orientation\nfloat64[9] orientation_covariance\n"
      "geometry_msgs/Vector3 angular_velocity\nfloat64[9] angular_velocity_covariance\n"
      "geometry_msgs/Vector3 linear_acceleration\nfloat64[9] linear_acceleration_covariance\n" +
          header_type() +
          used_type("geometry_msgs/Quaternion", "float64 x\nfloat64 y\nfloat64 z\nfloat64 w\n") +
          used_type("geometry_msgs/Vector3", "float64 x\nfloat64 y\nfloat64 z\n")};
  // A covariance of zeros is unknown, and one that begins with -1 says that there is no value.
  std::string body = packed(std::array<double, 4>{0, 0, 0, 1}) + packed(std::array<double, 9>{-1});
  for (const Vec3& reading : {sample.gyro, sample.accel})
    body +=
        packed(std::array{reading.x(), reading.y(), reading.z()}) + packed(std::array<double, 9>{});
  write_message(topic, imu_type, frame_id, sample.stamp, body);
}

void Ros1Writer::write_message(const std::string& topic, const MessageType& type,
                               std::string_view frame_id, Stamp stamp, std::string_view body) {
  if (stamp < 0 || stamp / kRosSecond > UINT32_MAX) {
    throw Error(
        place_,
        fmt::format("{} has the stamp {} ns, and a bag holds only 0 to 2^32 seconds", topic, stamp),
        "Add the same constant to the stamps of every sensor");
  }
  const auto [entry, is_new] = connections_.try_emplace(topic);
  Connection& connection = entry->second;
  if (is_new) {
    connection.id = connections_.size() - 1;
    connection.record =
        packed_record({{"op", "\x07"}, {"conn", packed(connection.id)}, {"topic", topic}},
                      packed_fields({{"topic", topic},
                                     {"type", type.name},
                                     {"md5sum", type.md5sum},
                                     {"message_definition", type.definition}}));
    chunk_ += connection.record;
  }
  // ROS takes a time of zero for none. The header keeps the true stamp.
  const std::string time = packed_time(chunk_times_.emplace_back(std::max<Stamp>(stamp, 1)));
  connection.chunk_index += time + packed_count(chunk_.size());
  std::string message = packed(connection.messages++) + packed_time(stamp) + with_length(frame_id);
  chunk_ += packed_record({{"op", "\x02"}, {"conn", packed(connection.id)}, {"time", time}},
                          message.append(body));
  if (chunk_.size() >= kChunkBytes) close_chunk();
}

void Ros1Writer::close_chunk() {
  constexpr std::size_t kIndexEntryBytes = 12;
  if (chunk_.empty()) return;
  const std::string version = packed_count(1);
  const std::uint64_t position = file_.tellp();
  put(packed_record(
      {{"op", "\x05"}, {"compression", "none"}, {"size", packed_count(chunk_.size())}}, chunk_));
  std::string counts;
  std::size_t topics = 0;
  for (auto& [topic, connection] : connections_) {
    if (connection.chunk_index.empty()) continue;
    const std::string id = packed(connection.id);
    const std::string count = packed_count(connection.chunk_index.size() / kIndexEntryBytes);
    put(packed_record({{"op", "\x04"}, {"ver", version}, {"conn", id}, {"count", count}},
                      connection.chunk_index));
    connection.chunk_index.clear();
    counts += id + count;
    ++topics;
  }
  const auto [start, end] = std::ranges::minmax(chunk_times_);
  chunk_infos_ += packed_record({{"op", "\x06"},
                                 {"ver", version},
                                 {"chunk_pos", packed(position)},
                                 {"start_time", packed_time(start)},
                                 {"end_time", packed_time(end)},
                                 {"count", packed_count(topics)}},
                                counts);
  ++chunks_;
  chunk_.clear();
  chunk_times_.clear();
}

void Ros1Writer::finish() {
  close_chunk();
  const std::uint64_t index_position = file_.tellp();
  for (const auto& [topic, connection] : connections_) put(connection.record);
  put(chunk_infos_);
  file_.seekp(0);
  put(bag_start(index_position, connections_.size(), chunks_));
  file_.close();
  check_file();
}

void Ros1Writer::put(std::string_view bytes) {
  file_.write(bytes.data(), std::ssize(bytes)).flush();
  check_file();
}

void Ros1Writer::check_file() const {
  if (file_) return;
  throw Error(place_, "cannot write it: " + to_lower(std::generic_category().message(errno)),
              "Check the free space: the images in a bag are not compressed");
}

}  // namespace boresight::io::bags
