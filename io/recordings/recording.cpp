#include "io/recordings/recording.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <set>

#include "core/error.h"
#include "io/files.h"
#include "io/images/image_file.h"
#include "io/recordings/formats.h"
#include "io/recordings/image_cursor.h"
#include "io/recordings/pairing.h"
#include "io/recordings/stamp_order.h"
#include "io/text/strings.h"

namespace boresight {

// The registry. The first format that recognises an input opens it.
extern const RecordingFormat kEurocFolder, kImageFolder;
constexpr std::array kRecordingFormats{&kEurocFolder, &kImageFolder};

namespace {

namespace fs = std::filesystem;

Recording open_input(const fs::path& input, const RecordingOptions& options) {
  std::string known;
  for (const RecordingFormat* format : kRecordingFormats) {
    if (format->recognises(input)) return format->open(input, options);
    known += fmt::format("{}, ", format->description);
  }
  throw Error(input,
              is_folder(input) ? "this folder holds no images and no recording"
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
  for (const fs::path& input : inputs) {
    Recording part = open_input(input, options);
    std::ranges::move(part.cameras, std::back_inserter(all.cameras));
    std::ranges::move(part.imus, std::back_inserter(all.imus));
    if (!all.truth) all.truth = std::move(part.truth);
    append(all.findings, part.findings);
  }
  return all;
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

void complete_stamps(Recording& recording) {
  std::vector<CameraStream>& cameras = recording.cameras;
  const auto lacks_stamps = [](const CameraStream& camera) { return camera.stamps.empty(); };
  const auto without = std::ranges::find_if(cameras, lacks_stamps);
  if (without != cameras.end()) {
    const auto with = std::ranges::find_if_not(cameras, lacks_stamps);
    if (with != cameras.end()) {
      throw Error(
          without->origin,
          fmt::format("its images have no stamps, so they cannot be paired with those of {}",
                      with->origin),
          "List the stamps and file names in a data.csv, or give no camera stamps");
    }
    pair_by_name(cameras, recording.findings);
  }
  for (const CameraStream& camera : cameras) {
    if (camera.timed) require_nanoseconds(camera.stamps, camera.origin);
  }
  for (const ImuStream& imu : recording.imus) {
    std::vector<Stamp> stamps(imu.samples.size());
    std::ranges::transform(imu.samples, stamps.begin(), &ImuSample::stamp);
    require_nanoseconds(stamps, imu.origin);
  }
}

}  // namespace

Recording open_recording(std::span<const fs::path> inputs, const RecordingOptions& options) {
  check_inputs(inputs);
  Recording recording = open_inputs(inputs, options);
  if (recording.cameras.empty() && recording.imus.empty()) {
    throw Error(inputs.front(), "it holds no camera", "Name the folder that holds cam0");
  }
  name_streams(recording.cameras, "cam", "/image_raw");
  name_streams(recording.imus, "imu", "");
  complete_stamps(recording);
  for (CameraStream& camera : recording.cameras) {
    if (camera.size == ImageSize{}) camera.size = find_image_size(camera);
  }
  return recording;
}

}  // namespace boresight
