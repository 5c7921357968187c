#pragma once

#include <cstddef>
#include <cstdint>
#include <fstream>
#include <map>
#include <opencv2/core/mat.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "core/stamp.h"
#include "io/base/output_folder.h"
#include "models/imu/sample.h"

namespace boresight::io::bags {

/// Writes an indexed, uncompressed ROS 1 bag, and holds one chunk of it in memory. A message's time
/// in the bag is its header's stamp. The functions throw Error, as when the disk is full.
class Ros1Writer {
 public:
  /// The bag appears under `name` when `output` is committed, after finish().
  Ros1Writer(const OutputFolder& output, const std::string& name);

  /// A sensor_msgs/Image: mono8 from CV_8UC1, and mono16 from CV_16UC1.
  void write(const std::string& topic, std::string_view frame_id, Stamp stamp,
             const cv::Mat& image);
  /// A sensor_msgs/Imu that is marked as having no orientation.
  void write(const std::string& topic, std::string_view frame_id, const ImuSample& sample);

  /// Adds the index. Call it once.
  void finish();

 private:
  struct MessageType;
  struct Connection {
    std::uint32_t id = 0;
    std::string record;
    std::uint32_t messages = 0;
    std::string chunk_index;  ///< The time and offset of each of its messages in the open chunk.
  };

  void write_message(const std::string& topic, const MessageType& type, std::string_view frame_id,
                     Stamp stamp, std::string_view body);
  void close_chunk();
  void put(std::string_view bytes);
  void check_file() const;

  std::string place_;
  std::ofstream file_;
  std::map<std::string, Connection> connections_;  ///< By topic.
  std::string chunk_;
  std::vector<Stamp> chunk_times_;
  std::string chunk_infos_;
  std::uint32_t chunks_ = 0;
};

}  // namespace boresight::io::bags
