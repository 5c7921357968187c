// Spectacular AI's recordings: data.jsonl, and the videos data.*, data2.* and so on.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/field_cursor.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/formats.h"
#include "io/recordings/inertial_sensors.h"
#include "io/recordings/video_cameras.h"
#include "io/text/stamps.h"
#include "io/text/text_file.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

constexpr int kMostSpectacularCameras = 16;

struct SpectacularLog {
  std::vector<Reading> gyro;
  std::vector<Reading> accel;
  /// By camera, the stamps of its video's frames by their numbers.
  std::map<int, std::map<std::size_t, Stamp>> frames;
  std::set<int> depth_cameras;
  std::vector<StampedPose> truth;
};

/// These throw nlohmann's exceptions, or Malformed.
Stamp logged_stamp(const nlohmann::json& seconds) {
  constexpr double kLatestSeconds = 4e9;
  if (!(std::abs(seconds.get<double>()) < kLatestSeconds))
    throw Malformed("a time is out of range");
  return to_nanoseconds(seconds.get<double>());
}

Vec3 logged_vector(const nlohmann::json& x, const nlohmann::json& y, const nlohmann::json& z) {
  Vec3 vector(x.get<double>(), y.get<double>(), z.get<double>());
  if (!is_measurement(vector)) throw Malformed("a value is out of range");
  return vector;
}

void add_logged_line(const nlohmann::json& line, SpectacularLog& log) {
  if (line.contains("sensor")) {
    const std::string type = line.at("sensor").at("type");
    if (type != "gyroscope" && type != "accelerometer") return;
    const nlohmann::json& values = line.at("sensor").at("values");
    (type == "gyroscope" ? log.gyro : log.accel)
        .push_back({logged_stamp(line.at("time")),
                    logged_vector(values.at(0), values.at(1), values.at(2))});
  } else if (line.contains("frames")) {
    int place = 0;
    for (const nlohmann::json& frame : line.at("frames")) {
      const double camera = frame.value("cameraInd", static_cast<double>(place++));
      if (!(camera >= 0 && camera < kMostSpectacularCameras) ||
          !line.at("number").is_number_unsigned())
        throw Malformed("a frame's number is out of range");
      log.frames[static_cast<int>(camera)][line.at("number").get<std::size_t>()] =
          logged_stamp((frame.contains("time") ? frame : line).at("time"));
      if (frame.contains("depthScale")) log.depth_cameras.insert(static_cast<int>(camera));
    }
  } else if (line.contains("groundTruth") && line.at("groundTruth").contains("orientation")) {
    const nlohmann::json& p = line.at("groundTruth").at("position");
    const nlohmann::json& q = line.at("groundTruth").at("orientation");
    const Vec3 xyz = logged_vector(q.at("x"), q.at("y"), q.at("z"));
    const Vec<4> xyzw(xyz.x(), xyz.y(), xyz.z(), q.at("w").get<double>());
    if (!(std::abs(xyzw.norm() - 1) < limits::kRotationError))
      throw Malformed("a pose holds no rotation");
    log.truth.push_back(
        {logged_stamp(line.at("time")),
         {so3::from_quaternion(xyzw), logged_vector(p.at("x"), p.at("y"), p.at("z"))}});
  }
}

SpectacularLog read_spectacular_log(const fs::path& path, const Progress& progress,
                                    Findings& findings) {
  SpectacularLog log;
  TextStream stream(path, limits::kTableBytes);
  std::size_t lines = 0;
  std::size_t skipped = 0;
  std::size_t first_skipped = 0;
  const auto skip = [&] { first_skipped = skipped++ == 0 ? lines : first_skipped; };
  while (const std::optional<std::string_view> line = stream.next_line()) {
    if (++lines % 4096 == 0) progress.throw_if_cancelled();
    if (trim(*line).empty()) continue;
    try {
      add_logged_line(nlohmann::json::parse(*line), log);
    } catch (const nlohmann::json::exception&) {
      skip();
    } catch (const Malformed&) {
      skip();
    }
  }
  if (skipped > 0) {
    findings.push_back({rules::kSkippedMessages, Severity::kWarn,
                        fmt::format("{}: skipped {} of {} as malformed, first line {}.",
                                    path.native(), skipped, count_of(lines, "line"), first_skipped),
                        "Check that the recording ended cleanly and was copied whole."});
  }
  return log;
}

/// Keeps the frames that have a line.
void stamp_numbered_frames(CameraStream& camera, const std::map<std::size_t, Stamp>& logged,
                           const fs::path& log, Findings& findings) {
  const std::size_t count = camera.stamps.size();
  std::vector<std::size_t> numbers;
  std::vector<Stamp> stamps;
  for (const auto& [number, stamp] : logged) {
    if (number >= count) break;
    numbers.push_back(number);
    stamps.push_back(stamp);
  }
  if (numbers.empty())
    throw Error(log, "it stamps no frame of " + camera.origin, "Copy the whole folder");
  if (numbers.size() < std::max(count, logged.size())) {
    findings.push_back(
        {rules::kTruncatedRecording, Severity::kWarn,
         fmt::format("{} has {}, and {} stamps {}. The {} that match were read.", camera.origin,
                     count_of(count, "frame"), log.native(), logged.size(), numbers.size()),
         "Check that the recording ended cleanly and was copied whole."});
  }
  camera.keep_frames(std::move(numbers));
  stamp_frames(camera, std::move(stamps), log, findings);
}

fs::path spectacular_log_of(const fs::path& input) {
  if (!is_folder(input) && to_lower(input.extension().native()) == ".jsonl") return input;
  const fs::path folder = logger_folder(input, "data");
  if (folder.empty()) return {};
  return find_entry(folder, [](const std::string& name) { return name == "data.jsonl"; });
}

bool is_spectacular_recording(const fs::path& input) {
  return !spectacular_log_of(input).empty();
}

Recording open_spectacular_recording(std::span<const fs::path> inputs,
                                     const RecordingOptions& options) {
  const fs::path path = spectacular_log_of(inputs.front());
  Recording recording{.files_seen = {path}};
  Findings& findings = recording.findings;
  SpectacularLog log = read_spectacular_log(path, options.progress, findings);
  for (const auto& [index, frames] : log.frames) {
    const std::string stem = index == 0 ? "data" : fmt::format("data{}", index + 1);
    const fs::path video = find_video(folder_of(path), stem);
    if (video.empty() || log.depth_cameras.contains(index)) {
      recording.files_seen.push_back(video);
      recording.unused.push_back(
          {UnusedStream::Kind::kCamera, folder_of(path) / stem,
           video.empty() ? "its video is absent" : "it holds depth maps",
           video.empty() ? "Copy the whole folder." : "They cannot be calibrated.",
           log.depth_cameras.contains(index)});
      continue;
    }
    CameraStream camera = open_video_camera(video, options.progress, recording);
    stamp_numbered_frames(camera, frames, path, findings);
    recording.cameras.push_back(std::move(camera));
  }
  // Its lines need not be in order.
  for (std::vector<Reading>* readings : {&log.gyro, &log.accel})
    std::ranges::stable_sort(*readings, {}, &Reading::stamp);
  if (options.wants_own_imus() &&
      add_imu_of_telemetry({"its sensor lines", std::move(log.gyro), std::move(log.accel)}, path,
                           recording))
    recording.imus.back().units.stamp = "s";
  if (!options.read_truth) return recording;
  std::ranges::stable_sort(log.truth, {}, &StampedPose::stamp);
  put_in_order(log.truth, path, findings,
               [](const StampedPose& a, const StampedPose& b) { return a.pose.t == b.pose.t; });
  if (log.truth.size() > 1) recording.truth = PoseTrack{std::move(log.truth)};
  return recording;
}

}  // namespace

extern const RecordingFormat kSpectacularAi{"a Spectacular AI folder", is_spectacular_recording,
                                            open_spectacular_recording};

}  // namespace boresight::io
