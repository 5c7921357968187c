#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "core/finding.h"
#include "core/progress.h"
#include "core/stamp.h"

namespace boresight::io::bags {

enum class Serialisation { kRos1, kCdr, kOther };

struct Topic {
  std::string name;
  std::string type;  ///< "sensor_msgs/Imu" or "sensor_msgs/msg/Imu"
  Serialisation serialisation = Serialisation::kOther;
};

/// Enough for the file to find a message again.
struct MessagePlace {
  std::uint64_t offset = 0;
  std::uint32_t block = 0;
  std::uint32_t size = 0;
};

/// Gives the first `most` bytes of messages, to one thread. They last until the next call.
/// Throws Malformed or Error.
class MessageSource {
 public:
  virtual ~MessageSource() = default;
  virtual std::string_view read(const MessagePlace& place, std::size_t most) = 0;
};

struct Message {
  std::uint32_t channel = 0;  ///< The file's number for the topic. Several may share a name.
  Stamp arrival = 0;
  MessagePlace place;
};

/// One file of ROS 1 or ROS 2 messages. No index is trusted or needed.
class BagFile {
 public:
  using Visitor = std::function<void(const Message&, MessageSource&)>;

  virtual ~BagFile() = default;

  /// Passes on every message in the file's order, and reads only what the visitor asks for.
  /// A cut and damage go to `findings`. Call it once, first. Throws Error or Cancelled.
  virtual void scan(const Visitor& visit, Findings& findings, const Progress& progress) = 0;

  /// In place of scan(), for a file that is being written: passes on the messages that were
  /// completed since the last call. Returns whether the file shows that its recorder has closed it.
  /// No other thread may be reading it. Throws Error or Cancelled.
  virtual bool scan_appended(const Visitor& visit, const Progress& progress) = 0;

  /// May be called from several threads. The file must outlive the result.
  virtual std::unique_ptr<MessageSource> open_messages() const = 0;

  /// By channel. During the scan, those of the messages so far are there.
  const std::map<std::uint32_t, Topic>& topics() const { return topics_; }
  const std::string& name() const { return name_; }

 protected:
  explicit BagFile(std::string name) : name_(std::move(name)) {}

  /// The first word on a channel holds. Throws Error past the limit.
  void add_topic(std::uint32_t channel, const Topic& topic);

  Finding cut_short(std::size_t messages) const;
  Finding damaged(const std::string& loss) const;

 private:
  std::string name_;
  std::map<std::uint32_t, Topic> topics_;
};

/// By content: a ROS 1 bag, an MCAP file or an SQLite file, compressed as a whole by zstd or not.
bool is_bag_file(const std::filesystem::path& path);

/// Throws Error or Cancelled.
std::shared_ptr<BagFile> open_bag_file(const std::filesystem::path& path,
                                       const Progress& progress = {});

// A file each. `name` is for messages.
std::unique_ptr<BagFile> open_ros1_bag(const std::filesystem::path& path, const std::string& name);
std::unique_ptr<BagFile> open_mcap(const std::filesystem::path& path, const std::string& name);
std::unique_ptr<BagFile> open_db3(const std::filesystem::path& path, const std::string& name);

}  // namespace boresight::io::bags
