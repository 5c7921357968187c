#include "io/recordings/recording.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <memory>
#include <set>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/images/image_file.h"
#include "io/recordings/formats.h"
#include "io/recordings/image_cursor.h"
#include "io/recordings/imu_table.h"
#include "io/recordings/pairing.h"
#include "io/recordings/selecting.h"
#include "io/recordings/unused_streams.h"
#include "io/telemetry/gcsv.h"
#include "io/video/video_file.h"

namespace boresight::io {

// The registry. The first format that recognises an input opens it.
extern const RecordingFormat kBags, kEurocFolder, kImageFolder, kImuTable, kKittiRaw, kMarsLogger,
    kOpenCameraSensors, kPx4Log, kSensorLogger, kSpectacularAi, kStrayScanner, kVideos;
constexpr std::array kRecordingFormats{
    &kEurocFolder,   &kBags,         &kKittiRaw,     &kMarsLogger,
    &kSpectacularAi, &kSensorLogger, &kStrayScanner, &kOpenCameraSensors,
    &kImageFolder,   &kVideos,       &kPx4Log,       &kImuTable};

namespace {

namespace fs = std::filesystem;

const RecordingFormat& format_of(const fs::path& input, const RecordingOptions& options) {
  // The user's stamps replace whatever a logger wrote beside its video.
  if (!options.selection.stamp_files.empty() && kVideos.recognises(input)) return kVideos;
  std::string known;
  for (const RecordingFormat* format : kRecordingFormats) {
    if (format->recognises(input)) return *format;
    known += fmt::format("{}, ", format->description);
  }
  if (!is_folder(input)) ::close(open_for_reading(input));
  throw Error(input,
              is_folder(input)                ? "this folder holds no images and no recording"
              : first_bytes(input, 1).empty() ? "the file is empty"
                                              : "this is not a recording in a known format",
              fmt::format("Give {}or image files alone", known));
}

void check_inputs(std::span<const fs::path> inputs) {
  if (inputs.empty()) throw Error("", "no recording was given", "Name its folder");
  std::set<fs::path> seen;
  for (const fs::path& input : inputs) {
    std::error_code error;
    const fs::path real = fs::canonical(input, error);
    if (error) throw Error(input, to_lower(error.message()), "Check the recording's path");
    if (!seen.insert(real).second) throw Error(input, "it is given twice", "Name each input once");
  }
}

Recording open_inputs(std::span<const fs::path> inputs, const RecordingOptions& options) {
  Recording all;
  // As from "*.png": the images of one folder, not a camera each.
  const auto is_image = [](const fs::path& input) {
    return has_image_extension(input) && !is_folder(input);
  };
  if (std::ranges::all_of(inputs, is_image)) {
    all.cameras = cameras_of_image_inputs(inputs);
    return all;
  }
  std::vector<std::pair<const RecordingFormat*, std::vector<fs::path>>> groups;
  for (const fs::path& input : inputs) {
    const auto has_as_log = [&](const fs::path& video) {
      return has_video_extension(video) && is_same_file(gcsv_beside(video), input);
    };
    if (std::ranges::any_of(inputs, has_as_log)) continue;  // It is read with its video.
    const RecordingFormat* const format = &format_of(input, options);
    auto group = std::ranges::find_if(groups, [&](const auto& g) { return g.first == format; });
    if (group == groups.end() || !format->joins_inputs)
      group = groups.insert(groups.end(), {format, {}});
    group->second.push_back(input);
  }
  for (const auto& [format, paths] : groups) {
    Recording part = format->open(paths, options);
    std::ranges::move(part.topics, std::back_inserter(all.topics));
    std::ranges::move(part.cameras, std::back_inserter(all.cameras));
    std::ranges::move(part.imus, std::back_inserter(all.imus));
    std::ranges::move(part.unused, std::back_inserter(all.unused));
    std::ranges::move(part.files_seen, std::back_inserter(all.files_seen));
    if (!all.truth) all.truth = std::move(part.truth);
    append(all.findings, part.findings);
  }
  return all;
}

/// From a table, whatever it is called, or from anything else that holds an IMU.
void take_given_imu(Recording& recording, const RecordingOptions& options) {
  const fs::path& source = options.selection.imu_data;
  recording.imus.clear();
  if (!is_folder(source) && !is_gcsv(source) && !kPx4Log.recognises(source)) {
    recording.imus.push_back(read_imu_table(source, recording.findings, options));
    return;
  }
  Recording given = open_inputs(
      {&source, 1}, {.compact_imus = options.compact_imus, .progress = options.progress});
  if (given.imus.empty())
    throw Error(source, "it holds no IMU with both a gyroscope and an accelerometer",
                "Give the IMU's table, or the folder of its two sensors' tables");
  recording.imus.push_back(std::move(given.imus.front()));
  append(recording.findings, given.findings);
}

/// Names go by place. So do topics, unless the recording gives each stream its own.
template <class Stream>
void name_streams(std::vector<Stream>& streams, std::string_view kind, std::string_view suffix) {
  std::set<std::string> topics;
  for (const Stream& stream : streams) topics.insert(stream.topic);
  const bool keep_topics = topics.size() == streams.size() && !topics.contains("");
  for (std::size_t i = 0; i < streams.size(); ++i) {
    streams[i].name = fmt::format("{}{}", kind, i);
    if (!keep_topics) streams[i].topic = fmt::format("/{}{}", streams[i].name, suffix);
  }
}

void name_streams(Recording& recording) {
  name_streams(recording.cameras, "cam", "/image_raw");
  name_streams(recording.imus, "imu", "");
}

void complete_stamps(Recording& recording) {
  std::vector<CameraStream>& cameras = recording.cameras;
  const auto lacks_stamps = [](const CameraStream& camera) { return camera.stamps.empty(); };
  const auto without = std::ranges::find_if(cameras, lacks_stamps);
  if (without == cameras.end()) return;
  const auto with = std::ranges::find_if_not(cameras, lacks_stamps);
  if (with == cameras.end()) return pair_by_name(cameras, recording.findings);
  throw Error(without->origin,
              fmt::format("its images have no stamps, so they cannot be paired with those of {}",
                          with->origin),
              "List the stamps and file names in a data.csv, or give no camera stamps");
}

/// A video knows no time of day. The best guess is that it began with the IMU's log.
void start_videos_with_imu(Recording& recording) {
  for (CameraStream& camera : recording.cameras) {
    if (!camera.has_own_clock) continue;
    const bool has_imu = !recording.imus.empty();
    if (has_imu) {
      const Stamp start = recording.imus.front().samples.front().stamp;
      for (Stamp& stamp : camera.stamps) stamp += start;
    }
    const bool has_others = recording.cameras.size() > 1;
    recording.findings.push_back(
        {rules::kVideoWithoutStamps, has_imu ? Severity::kWarn : Severity::kInfo,
         fmt::format("{}: there is no stamp file, so the frames have the video's own times{}.",
                     camera.origin,
                     has_imu ? ", from the IMU's first sample on. A time shift found so holds for "
                               "this recording only"
                     : has_others ? ", and the videos are taken to begin together"
                                  : ""),
         "If you have the frames' stamps, give them with " + setting("stamps") + "."});
  }
}

void require_sensor(const Recording& recording, const fs::path& input) {
  if (!recording.cameras.empty() || !recording.imus.empty()) return;
  std::string why;
  for (const Finding& finding : recording.findings) {
    if (finding.severity != Severity::kInfo) why += ' ' + finding.message;
  }
  if (!why.empty()) why.pop_back();
  throw Error(input,
              fmt::format("it has no usable stream of images or IMU samples{}{}{}",
                          recording.topics.empty() ? "" : ". Its topics are ",
                          list_topics(recording), why.empty() ? "" : '.' + why),
              "Record sensor_msgs/Image or CompressedImage, and sensor_msgs/Imu");
}

}  // namespace

void CameraStream::keep_frames(std::vector<std::size_t> frames) {
  const auto pick = [&](auto& items) {
    std::remove_reference_t<decltype(items)> kept;
    for (const std::size_t frame : frames) kept.push_back(std::move(items[frame]));
    items = std::move(kept);
  };
  pick(stamps);
  if (!frame_names.empty()) pick(frame_names);
  if (!exposures.empty()) pick(exposures);
  const auto is_gone = [&](const auto& item) {
    return !std::ranges::binary_search(stamps, item.stamp);
  };
  std::erase_if(views, is_gone);
  std::erase_if(tracks, is_gone);
  if (!has_images()) return;
  const std::vector<std::size_t> keys = std::exchange(key_frames, {});
  for (std::size_t i = 0; i < frames.size() && !keys.empty(); ++i) {
    if (i == 0 ||
        std::ranges::upper_bound(keys, frames[i]) != std::ranges::upper_bound(keys, frames[i - 1]))
      key_frames.push_back(i);
  }
  const auto kept = std::make_shared<const std::vector<std::size_t>>(std::move(frames));
  open_images = [open_all = std::move(open_images), kept] {
    return [read = open_all(), kept](std::size_t frame) { return read(kept->at(frame)); };
  };
}

std::vector<Stamp> ImuStream::stamps() const {
  std::vector<Stamp> result(samples.size());
  std::ranges::transform(samples, result.begin(), &ImuSample::stamp);
  return result;
}

Recording open_recording(std::span<const fs::path> inputs, const RecordingOptions& options) {
  const RecordingSelection& selection = options.selection;
  check_inputs(inputs);
  Recording recording = open_inputs(inputs, options);
  if (!selection.stamp_files.empty() && std::ranges::none_of(inputs, kVideos.recognises)) {
    throw Error(
        selection.stamp_files.front(), "stamp files are for videos, and no input is one",
        "Leave out " + setting("stamps") + ", or list the images with their stamps in a data.csv");
  }
  if (options.read_imus && !selection.imu_data.empty()) take_given_imu(recording, options);
  report_unused_streams(inputs, options, recording);
  if (!options.allow_no_sensor) require_sensor(recording, inputs.front());
  name_streams(recording);
  choose_streams(recording, selection.topics, inputs.front());
  for (CameraStream& camera : recording.cameras)
    append(recording.findings, std::exchange(camera.notes, {}));
  complete_stamps(recording);
  start_videos_with_imu(recording);
  cut_recording(recording, selection);
  for (CameraStream& camera : recording.cameras) {
    if (camera.size == ImageSize{}) camera.size = find_image_size(camera, options);
  }
  split_side_by_side(recording, selection.side_by_side);
  name_streams(recording);
  return recording;
}

}  // namespace boresight::io
