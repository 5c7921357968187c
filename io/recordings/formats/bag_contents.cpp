#include "io/recordings/formats/bag_contents.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/recordings/imu_log.h"

namespace boresight::io {
namespace {

using bags::Content;

/// By this much the parts of one split recording may overlap.
constexpr double kRecorderQueueSeconds = 0.5;

class BagGatherer {
 public:
  explicit BagGatherer(const RecordingOptions& options) : options_(options) {}

  /// Takes the messages of one more file.
  bags::BagFile::Visitor add_file(std::shared_ptr<const bags::BagFile> file) {
    files_.push_back(std::move(file));
    return [this, place = files_.size() - 1, channels = std::map<std::uint32_t, Gathered*>()](
               const bags::Message& message, bags::MessageSource& source) mutable {
      Gathered*& gathered = channels[message.channel];
      if (gathered == nullptr)
        gathered = &gathered_for(files_[place]->topics().at(message.channel));
      gathered->spans.try_emplace(place, message.arrival, message.arrival).first->second.second =
          message.arrival;
      add_message(gathered->topic, message, place, source);
    };
  }

  BagContents finish() && {
    for (const auto& file : files_) {
      for (const auto& [channel, topic] : file->topics()) gathered_for(topic);
    }
    BagContents contents{files_};
    for (auto& [key, gathered] : topics_) {
      gathered.topic.overlap = overlap_of(gathered);
      contents.topics.push_back(std::move(gathered.topic));
    }
    std::ranges::stable_sort(contents.topics, [](const BagTopic& a, const BagTopic& b) {
      return natural_less(a.topic.name, b.topic.name);
    });
    return contents;
  }

 private:
  struct Gathered {
    BagTopic topic;
    std::map<std::size_t, std::pair<Stamp, Stamp>> spans;  ///< Of arrival, by file.
  };

  Gathered& gathered_for(const bags::Topic& topic) {
    const Content content = bags::content_of(topic);
    const auto key = std::tuple(topic.name, content, topic.serialisation);
    return topics_.try_emplace(key, Gathered{{topic, content}}).first->second;
  }

  bool is_wanted(const BagTopic& topic) const {
    if (topic.holds_imu()) return options_.wants_own_imus();
    return topic.holds_images() || (topic.holds_poses() && options_.read_truth);
  }

  static void add_calibration(BagTopic& topic, const bags::Message& message,
                              bags::MessageSource& source) {
    const bool is_static =
        topic.content == Content::kTransforms && topic.topic.name.ends_with("tf_static");
    const bool is_first_info = topic.content == Content::kCameraInfo && !topic.camera_info;
    const bool is_first_pose = topic.content == Content::kTransform && topic.transforms.empty();
    if (!is_static && !is_first_info && !is_first_pose) return;
    const bags::RosMessage fields(source, message.place, topic.topic, topic.content,
                                  limits::kBlockBytes);
    if (is_first_pose) topic.transforms.push_back({"", "", fields.pose()});
    if (is_static && topic.transforms.size() < limits::kTopics)
      std::ranges::move(fields.transforms(), std::back_inserter(topic.transforms));
    if (!is_first_info) return;
    topic.frame_name = fields.frame();
    if (bags::CameraInfo info = fields.camera_info(); info.K(0, 0) != 0)
      topic.camera_info = std::move(info);
  }

  static void add_frame(BagTopic& topic, const bags::RosMessage& fields, BagFrame frame) {
    if (topic.frames.empty()) {
      topic.image_encoding = fields.image_encoding();
      if (topic.content != Content::kImage) topic.codec = video_codec_named(topic.image_encoding);
    }
    if (topic.codec) {
      const bags::EncodedPicture picture = fields.encoded_picture();
      frame.packet = describe_packet(*topic.codec, picture.bytes, picture.is_whole);
    }
    topic.frames.push_back(frame);
  }

  void add_message(BagTopic& topic, const bags::Message& message, std::size_t file,
                   bags::MessageSource& source) {
    ++topic.messages;
    try {
      if (options_.read_calibration) add_calibration(topic, message, source);
      if (!is_wanted(topic)) return;
      // Foxglove names its format last.
      const bool needs_all = topic.content == Content::kFoxgloveVideo && topic.frames.empty();
      const bags::RosMessage fields(source, message.place, topic.topic, topic.content,
                                    needs_all ? limits::kBlockBytes : bags::RosMessage::kHeadBytes);
      if (topic.frame_name.empty()) topic.frame_name = fields.frame();
      const bool is_stamped = fields.stamp() != 0;
      constexpr Stamp kLatest = Stamp{1} << 62;
      const Stamp stamp =
          is_stamped ? fields.stamp() : -std::clamp<Stamp>(message.arrival, 0, kLatest);
      if (topic.holds_images()) {
        add_frame(topic, fields, {stamp, file, message.place});
      } else if (topic.holds_poses()) {
        topic.poses.push_back({stamp, fields.pose()});
      } else {
        topic.samples.push_back(fields.imu());
        topic.samples.back().stamp = stamp;
        if (const auto late = fields.accel_stamp(); late && is_stamped) {
          if (topic.late_accel.empty() || topic.late_accel.back().stamp != *late)
            topic.late_accel.push_back({*late, topic.samples.back().accel});
        } else if (options_.compact_imus && topic.late_accel.empty() && topic.unstamped == 0 &&
                   is_stamped) {
          compact_imu_samples(topic.samples, topic.earlier);
        }
      }
      if (!is_stamped) ++topic.unstamped;
    } catch (const Malformed& fault) {
      if (topic.malformed++ == 0) topic.first_fault = fault.what();
    }
  }

  /// The parts of a split recording follow one another, give or take the recorder's queue.
  std::string overlap_of(const Gathered& gathered) const {
    for (auto a = gathered.spans.begin(); a != gathered.spans.end(); ++a) {
      for (auto b = std::next(a); b != gathered.spans.end(); ++b) {
        const auto seconds = [](Stamp from, Stamp to) { return to_seconds(to) - to_seconds(from); };
        const auto [a_first, a_last] = a->second;
        const auto [b_first, b_last] = b->second;
        const double shared = seconds(std::max(a_first, b_first), std::min(a_last, b_last));
        const double shorter = std::min(seconds(a_first, a_last), seconds(b_first, b_last));
        if (shared > kRecorderQueueSeconds && shared > shorter / 2) {
          return fmt::format("{} and {}", files_[a->first]->name(), files_[b->first]->name());
        }
      }
    }
    return "";
  }

  const RecordingOptions& options_;
  BagFiles files_;
  std::map<std::tuple<std::string, Content, bags::Serialisation>, Gathered> topics_;
};

}  // namespace

bool BagTopic::holds_only(Vec3 ImuSample::*sensor) const {
  const auto is_blank = [&](Vec3 ImuSample::*which) {
    return std::ranges::all_of(samples, [&](const ImuSample& s) { return (s.*which).isZero(0); });
  };
  return !is_blank(sensor) &&
         is_blank(sensor == &ImuSample::gyro ? &ImuSample::accel : &ImuSample::gyro);
}

BagContents read_bag_contents(std::span<const std::filesystem::path> files,
                              const RecordingOptions& options, Findings& findings) {
  BagGatherer gatherer(options);
  for (const std::filesystem::path& path : files) {
    const std::shared_ptr<bags::BagFile> file = bags::open_bag_file(path, options.progress);
    file->scan(gatherer.add_file(file), findings, options.progress);
  }
  return std::move(gatherer).finish();
}

struct GrowingBags::State {
  struct Part {
    std::shared_ptr<bags::BagFile> file;
    bags::BagFile::Visitor visit;
    bool is_closed = false;
  };

  const RecordingOptions& options;
  BagGatherer gatherer{options};
  std::map<std::filesystem::path, Part> parts{};
};

GrowingBags::GrowingBags(const RecordingOptions& options)
    : state_(std::make_unique<State>(State{options})) {}

GrowingBags::~GrowingBags() = default;

BagContents GrowingBags::read(std::span<const std::filesystem::path> files) {
  const Progress& progress = state_->options.progress;
  for (const std::filesystem::path& path : files) {
    // A recorder renames or compresses a part once that is complete.
    std::filesystem::path key = path;
    if (key.extension() == ".active" || key.extension() == ".zstd") key.replace_extension();
    if (!state_->parts.contains(key)) {
      const std::shared_ptr<bags::BagFile> file = bags::open_bag_file(path, progress);
      state_->parts[key] = {file, state_->gatherer.add_file(file)};
    }
    State::Part& part = state_->parts[key];
    if (!part.is_closed) part.is_closed = part.file->scan_appended(part.visit, progress);
  }
  return BagGatherer(state_->gatherer).finish();
}

bool GrowingBags::are_closed() const {
  return !state_->parts.empty() &&
         std::ranges::all_of(state_->parts, [](const auto& part) { return part.second.is_closed; });
}

}  // namespace boresight::io
