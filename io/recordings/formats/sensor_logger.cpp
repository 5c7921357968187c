// Sensor Logger, for phones: a table for each sensor, Metadata.csv, and in Camera/ either images or
// one video, named by their Unix time in milliseconds.

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/inertial_sensors.h"
#include "io/recordings/sensor_tables.h"
#include "io/recordings/video_cameras.h"
#include "io/text/spelling.h"
#include "io/text/stamps.h"
#include "io/video/video_file.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

fs::path first_table_among(const fs::path& folder, std::initializer_list<std::string_view> stems) {
  for (const std::string_view stem : stems) {
    if (fs::path table = find_table_in_any_case(folder, stem); !table.empty()) return table;
  }
  return {};
}

/// The uncalibrated one has no steps where the phone revised its bias.
fs::path logged_gyro_table(const fs::path& folder) {
  return first_table_among(folder, {"gyroscopeuncalibrated", "gyroscope"});
}

/// iOS reports minus the specific force, unless the app was told to standardise it. That is the
/// metadata's only truth value, which a spreadsheet saves in its own language.
bool negates_force(const fs::path& metadata) {
  std::string text = to_lower(plain_characters(read_text(metadata)));
  std::ranges::replace_if(
      text, [](char c) { return c < 'a' || c > 'z'; }, ' ');
  text = ' ' + text + ' ';
  if (mentions_any(text, {" android "})) return false;
  if (mentions_any(text, {" ios ", " ipados "}))
    return !mentions_any(text, {" true ", " wahr ", " vrai ", " verdadero "});
  throw Error(metadata, "it names neither iOS nor Android, which tells the accelerometer's sign",
              "Use the file as the app exported it");
}

/// Accelerometer.csv has gravity taken out, and serves only with Gravity.csv.
std::optional<SensorTable> read_logged_force(const fs::path& folder, Recording& recording) {
  const fs::path whole =
      first_table_among(folder, {"accelerometeruncalibrated", "totalacceleration"});
  if (!whole.empty()) return read_sensor_table(whole, recording.findings);
  const fs::path linear = find_table_in_any_case(folder, "accelerometer");
  const fs::path gravity = find_table_in_any_case(folder, "gravity");
  if (linear.empty() || gravity.empty()) return std::nullopt;
  SensorTable force = read_sensor_table(linear, recording.findings);
  SensorTable of_gravity = read_sensor_table(gravity, recording.findings);
  put_readings_in_order(force.readings, linear, recording.findings);
  put_readings_in_order(of_gravity.readings, gravity, recording.findings);
  const std::vector<ImuSample> pairs = join_sensors(force.readings, of_gravity.readings).samples;
  force.readings.clear();
  for (const auto& [stamp, first, second] : pairs)
    force.readings.push_back({stamp, first + second});
  return force;
}

void add_logged_imu(const fs::path& folder, Recording& recording) {
  const fs::path gyro = logged_gyro_table(folder);
  std::optional<SensorTable> force = read_logged_force(folder, recording);
  if (!force) {
    recording.files_seen.insert(recording.files_seen.end(),
                                {gyro, find_table_in_any_case(folder, "accelerometer")});
    recording.unused.push_back({UnusedStream::Kind::kImu, gyro,
                                "no accelerometer's table beside it includes gravity",
                                "Record again, with uncalibrated data turned on in the app."});
    return;
  }
  if (negates_force(find_table_in_any_case(folder, "metadata"))) {
    for (Reading& reading : force->readings) reading.value = -reading.value;
  }
  add_imu_of_tables(read_sensor_table(gyro, recording.findings), std::move(*force), recording);
}

void add_logged_camera(const fs::path& folder, const Progress& progress, Recording& recording) {
  if (const std::vector<fs::path> images = images_in(folder); !images.empty()) {
    recording.cameras.push_back(camera_of_files(images, "", folder));
    return;
  }
  const fs::path video = find_entry(folder, has_video_extension);
  if (video.empty()) return;
  CameraStream camera = open_video_camera(video, progress, recording);
  const std::optional<Stamp> start = scaled_stamp(video.stem().native(), 1'000'000);
  std::vector<Stamp> stamps = camera.stamps;
  for (Stamp& stamp : stamps) stamp += start.value_or(0) - camera.stamps.front();
  stamp_frames(camera, std::move(stamps), video, recording.findings);
  camera.has_own_clock = !start;
  if (start) {
    camera.notes.push_back(
        {rules::kVideoWithoutStamps, Severity::kWarn,
         fmt::format("{}: only its name tells when it began, so a time shift holds for this "
                     "recording only.",
                     video.native()),
         "For a time shift that lasts, record with an app that stamps each frame."});
  }
  recording.cameras.push_back(std::move(camera));
}

bool is_sensor_logger_folder(const fs::path& input) {
  return is_folder(input) && !find_table_in_any_case(input, "metadata").empty() &&
         !logged_gyro_table(input).empty();
}

Recording open_sensor_logger_folder(std::span<const fs::path> inputs,
                                    const RecordingOptions& options) {
  const fs::path& folder = inputs.front();
  Recording recording;
  const fs::path camera =
      find_entry(folder, [](const std::string& name) { return name == "camera"; });
  if (is_folder(camera)) add_logged_camera(camera, options.progress, recording);
  if (options.wants_own_imus()) add_logged_imu(folder, recording);
  return recording;
}

}  // namespace

extern const RecordingFormat kSensorLogger{"a Sensor Logger folder", is_sensor_logger_folder,
                                           open_sensor_logger_folder};

}  // namespace boresight::io
