#include "io/bags/bag_file.h"

#include <fmt/format.h>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/bags/decompress.h"
#include "io/base/files.h"
#include "io/base/limits.h"
#include "io/base/strings.h"

namespace boresight::io::bags {
namespace {

using Opener = std::unique_ptr<BagFile> (*)(const std::filesystem::path&, const std::string&);
constexpr std::size_t kMagicBytes = 16;

bool is_compressed_whole(const std::filesystem::path& path) {
  return first_bytes(path, kZstdMagic.size()) == kZstdMagic;
}

/// Null if the file is no bag.
Opener opener_of(const std::filesystem::path& path) {
  const std::string start =
      is_compressed_whole(path)
          ? first_decompressed_bytes(first_bytes(path, kZstdFirstBlockBytes), kMagicBytes)
          : first_bytes(path, kMagicBytes);
  if (start.starts_with("#ROSBAG V")) return open_ros1_bag;
  if (start.starts_with("\x89MCAP")) return open_mcap;
  return start.starts_with("SQLite format 3") ? open_db3 : nullptr;
}

}  // namespace

void BagFile::add_topic(std::uint32_t channel, const Topic& topic) {
  topics_.try_emplace(channel, topic);
  if (topics_.size() <= limits::kTopics) return;
  throw Error(name_, fmt::format("it has more than the limit of {} topics", limits::kTopics),
              "Record only the cameras and the IMU");
}

Finding BagFile::cut_short(std::size_t messages) const {
  return {rules::kTruncatedRecording, Severity::kWarn,
          fmt::format("{}: the file is truncated. Read the {} before the cut.", name_,
                      count_of(messages, "message")),
          "Copy it again if the original is whole. Otherwise stop the recorder with Ctrl-C, and "
          "check that its disk has room."};
}

Finding BagFile::damaged(const std::string& loss) const {
  return {rules::kDamagedRecording, Severity::kWarn,
          fmt::format("{}: the file is damaged. Skipped {}.", name_, loss),
          "Copy it again from its source, and check the disk that it was recorded on."};
}

bool is_bag_file(const std::filesystem::path& path) {
  return opener_of(path) != nullptr;
}

std::shared_ptr<BagFile> open_bag_file(const std::filesystem::path& path,
                                       const Progress& progress) {
  const OpenFile file(path, path);
  const Opener open_bag = opener_of(path);
  if (open_bag == nullptr) {
    throw Error(path,
                file.size() == 0 ? "the file is empty"
                                 : "it does not begin as a ROS 1 bag, an MCAP or a db3 file does",
                "Copy it again from its source");
  }
  if (!is_compressed_whole(path)) return open_bag(path, path);
  auto decompressed = std::make_shared<DecompressedFile>(file, progress);
  // The decompressed copy lasts as long as the bag.
  return {open_bag(decompressed->path(), path).release(),
          [decompressed](const BagFile* bag) { delete bag; }};
}

}  // namespace boresight::io::bags
