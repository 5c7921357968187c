// ROS 1 bags, and ROS 2 bags in db3 or MCAP: single files, split ones, or a folder of them.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/formats.h"
#include "io/recordings/formats/bag_contents.h"
#include "io/text/yaml.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

constexpr const char* kBagMetadata = "metadata.yaml";

/// The name of a file that was compressed as a whole, as it was before.
fs::path decompressed_name(const fs::path& file) {
  return file.extension() == ".zstd" || file.extension() == ".zst" ? file.stem() : file.filename();
}

bool has_bag_extension(const fs::path& file) {
  const std::string name = to_lower(decompressed_name(file).native());
  return std::ranges::any_of(std::array{".bag", ".bag.active", ".db3", ".mcap"},
                             [&](const char* end) { return name.ends_with(end); });
}

/// The files themselves say all else that metadata.yaml does.
void check_parts(const fs::path& folder, std::span<const fs::path> files, Findings& findings) {
  std::vector<std::string> missing;
  std::size_t listed = 0;
  try {
    const YamlNode top = YamlNode::load(folder / kBagMetadata);
    for (const YamlNode& part : top["rosbag2_bagfile_information"]["relative_file_paths"].items()) {
      const fs::path name = decompressed_name(part.text());
      ++listed;
      if (std::ranges::count(files, name, decompressed_name) == 0) missing.push_back(name);
    }
  } catch (const Error&) {
    return;  // A recorder that died wrote none.
  }
  if (missing.empty() || listed <= files.size()) return;  // Or they were renamed.
  findings.push_back({rules::kTruncatedRecording, Severity::kWarn,
                      fmt::format("{}: {} lists {}, which the folder lacks.", folder.native(),
                                  kBagMetadata, fmt::join(missing, ", ")),
                      "Copy the whole folder."});
}

/// Calls `take` on each topic. One that was only found, and is no use, is left out with a finding.
template <class Take>
void take_topics(const ChosenTopics& chosen, const std::string& bag, Findings& findings,
                 const Take& take) {
  for (BagTopic* topic : chosen.topics) {
    if (!topic->overlap.empty()) {
      throw Error(topic->overlap, fmt::format("both hold {} for the same time", topic->topic.name),
                  "Name one of them, or only the parts of one split recording");
    }
    try {
      take(*topic, fmt::format("{}, {}", bag, topic->topic.name));
    } catch (const Error& error) {
      if (chosen.were_named) throw;
      findings.push_back({rules::kUnusableStream, Severity::kWarn,
                          fmt::format("Left out {}: {}.", error.place(), error.cause()),
                          error.remedy() + '.'});
    }
  }
}

bool is_bag(const fs::path& input) {
  return !bag_files_of(input).empty();
}

Recording open_bags(std::span<const fs::path> inputs, const RecordingOptions& options) {
  Recording recording;
  Findings& findings = recording.findings;
  std::vector<fs::path> files;
  for (const fs::path& input : inputs) {
    const std::vector<fs::path> parts = bag_files_of(input);
    if (parts.front() != input) check_parts(parts.front().parent_path(), parts, findings);
    files.insert(files.end(), parts.begin(), parts.end());
  }
  std::ranges::sort(files, natural_less, &fs::path::native);
  BagContents contents = options.growing_bags != nullptr
                             ? options.growing_bags->read(files)
                             : read_bag_contents(files, options, findings);
  for (const BagTopic& topic : contents.topics) {
    recording.topics.push_back({topic.topic.name, topic.topic.type, topic.messages,
                                topic.holds_images() || topic.holds_imu() || topic.holds_poses()});
  }

  note_unreadable_topics(contents.topics, recording.unused);
  recording.files_seen = files;

  const std::string bag = inputs.front();
  take_topics(choose_camera_topics(contents.topics, options, findings), bag, findings,
              [&](BagTopic& topic, const std::string& origin) {
                recording.cameras.push_back(
                    camera_of_topic(topic, contents.files, origin, options, findings));
              });
  if (options.wants_own_imus()) {
    take_topics(choose_imu_topics(contents.topics, options, recording.unused), bag, findings,
                [&](BagTopic& topic, const std::string& origin) {
                  BagTopic* const accel = other_half_of(topic, contents.topics);
                  recording.imus.push_back(accel != nullptr
                                               ? imu_of_half_topics(topic, *accel, bag, findings)
                                               : imu_of_topic(topic, origin, findings));
                });
  }
  if (options.read_truth) {
    take_topics(
        choose_truth_topic(contents.topics, options), bag, findings,
        [&](BagTopic& topic, const std::string& origin) {
          recording.truth = poses_of_topic(topic, origin, findings);
          findings.push_back({rules::kTruthFromTopic, Severity::kInfo,
                              fmt::format("Took {} as the IMU's true pose.", topic.topic.name),
                              "If it is not, name another with " + setting("topics") +
                                  ", or give " + setting("truth") + "."});
        });
  }
  return recording;
}

}  // namespace

std::vector<fs::path> bag_files_of(const fs::path& input) {
  if (input.filename() == kBagMetadata) return bag_files_of(fs::absolute(input).parent_path());
  if (!is_folder(input)) {
    if (has_bag_extension(input) || bags::is_bag_file(input)) return {input};
    return {};
  }
  std::vector<fs::path> files = list_folder(input);
  std::erase_if(files, [&](const fs::path& file) {
    // Playing a compressed bag leaves a decompressed copy, and reindexing leaves the original.
    const fs::path decompressed = input / decompressed_name(file);
    return !has_bag_extension(file) || is_folder(file) || file.native().ends_with(".orig.bag") ||
           file.native().ends_with(".bag.orig.active") ||
           (decompressed != file && is_present(decompressed));
  });
  return files;
}

extern const RecordingFormat kBags{"a ROS 1 or ROS 2 bag", is_bag, open_bags, true};

}  // namespace boresight::io
