// OpenCamera Sensors, for Android: VID_DATE.mp4, and beside it a folder DATE with tables whose
// names end in gyro, accel and timestamps.

#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/sensor_tables.h"
#include "io/recordings/video_cameras.h"
#include "io/video/video_file.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

struct OpenCameraFiles {
  fs::path video, gyro, accel, stamps;

  bool are_all_there() const {
    return !video.empty() && !gyro.empty() && !accel.empty() && !stamps.empty();
  }
};

OpenCameraFiles opencamera_files_of(const fs::path& video, const fs::path& tables) {
  if (video.empty() || tables.empty()) return {};
  return {video, find_table_in_any_case(tables, "gyro", true),
          find_table_in_any_case(tables, "accel", true),
          find_table_in_any_case(tables, "timestamps", true)};
}

bool is_video_of(const std::string& video_name, const std::string& folder_name) {
  return has_video_extension(video_name) &&
         fs::path(video_name).stem().native().ends_with(folder_name);
}

/// The input is the video, the tables' folder, or a folder that holds one of each.
OpenCameraFiles opencamera_files_of(const fs::path& input) {
  const auto of_video = [](const fs::path& video) {
    const std::string name = to_lower(video.filename().native());
    return opencamera_files_of(video, find_entry(folder_of(video), [&](const std::string& other) {
                                 return is_video_of(name, other);
                               }));
  };
  if (!is_folder(input)) return has_video_extension(input) ? of_video(input) : OpenCameraFiles();
  int videos = 0;
  const fs::path video = find_entry(
      input, [&](const std::string& name) { return has_video_extension(name) && ++videos > 0; });
  if (videos > 0) return videos == 1 ? of_video(video) : OpenCameraFiles();
  if (find_table_in_any_case(input, "gyro", true).empty()) return {};
  const std::string own = to_lower(base_name(input));
  return opencamera_files_of(
      find_entry((input / "..").lexically_normal(),
                 [&](const std::string& name) { return is_video_of(name, own); }),
      input);
}

bool is_opencamera_recording(const fs::path& input) {
  return opencamera_files_of(input).are_all_there();
}

Recording open_opencamera_recording(std::span<const fs::path> inputs,
                                    const RecordingOptions& options) {
  const OpenCameraFiles files = opencamera_files_of(inputs.front());
  Recording recording;
  Findings& findings = recording.findings;
  CameraStream camera = open_video_camera(files.video, options.progress, recording);
  stamp_frames(camera, read_frame_stamps(files.stamps, findings), files.stamps, findings);
  recording.cameras.push_back(std::move(camera));
  if (!options.wants_own_imus()) return recording;
  SensorTable gyro = read_sensor_table(files.gyro, findings);
  add_imu_of_tables(std::move(gyro), read_sensor_table(files.accel, findings), recording);
  return recording;
}

}  // namespace

extern const RecordingFormat kOpenCameraSensors{"an OpenCamera Sensors recording",
                                                is_opencamera_recording, open_opencamera_recording};

}  // namespace boresight::io
