#include "io/recordings/euroc_writer.h"

#include <fmt/format.h>

#include <string>
#include <utility>

#include "core/error.h"
#include "io/base/files.h"
#include "io/images/image_file.h"
#include "io/recordings/imu_table.h"
#include "io/recordings/point_tables.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

std::string camera_file(std::size_t place, std::string_view name) {
  return fmt::format("mav0/cam{}/{}", place, name);
}

std::string topic_line(const std::string& topic) {
  return topic.empty() ? "" : fmt::format("rostopic: {}\n", yaml_text(topic));
}

constexpr const char* kEurocImageHeading = "#timestamp [ns],filename\n";

std::string euroc_camera_sensor(const CameraStream& camera) {
  return fmt::format("sensor_type: camera\nresolution: [{}, {}]\n{}{}", camera.size.width,
                     camera.size.height, topic_line(camera.topic),
                     camera.timed ? "" : "timed: false  # The stamps give only the order.\n");
}

std::string euroc_image_row(Stamp stamp) {
  return fmt::format("{0},{0}.png\n", stamp);
}

}  // namespace

void write_euroc_image(const OutputFolder& output, std::size_t place, Stamp stamp,
                       const cv::Mat& image) {
  output.write(camera_file(place, fmt::format("data/{}.png", stamp)), encode_png(image));
}

void write_euroc_image_list(const OutputFolder& output, std::size_t place,
                            const CameraStream& camera) {
  std::string list = kEurocImageHeading;
  for (const Stamp stamp : camera.stamps) list += euroc_image_row(stamp);
  output.write(camera_file(place, "data.csv"), list);
  output.write(camera_file(place, "sensor.yaml"), euroc_camera_sensor(camera));
}

void write_euroc_corners(const OutputFolder& output, std::size_t place,
                         const CameraStream& camera) {
  for (const NamedFile& file : corner_tables(camera)) {
    output.write(camera_file(place, file.name), file.content);
  }
  output.write(camera_file(place, "sensor.yaml"), euroc_camera_sensor(camera));
}

void write_euroc_tracks(const OutputFolder& output, std::size_t place, const CameraStream& camera) {
  output.write(camera_file(place, "tracks.csv"), track_table(camera.tracks));
  output.write(camera_file(place, "sensor.yaml"), euroc_camera_sensor(camera));
}

void write_euroc_imu(const OutputFolder& output, std::size_t place, const ImuStream& imu) {
  output.write(fmt::format("mav0/imu{}/data.csv", place), imu_table(imu.samples));
  output.write(fmt::format("mav0/imu{}/sensor.yaml", place),
               "sensor_type: imu\n" + topic_line(imu.topic) +
                   (imu.accel_independence < 1 ? fmt::format("accel_independence: {}\n",
                                                             yaml_number(imu.accel_independence))
                                               : ""));
}

CaptureWriter::CaptureWriter(std::filesystem::path folder, std::vector<CameraStream> cameras)
    : folder_(std::move(folder)), cameras_(std::move(cameras)) {
  if (is_present(folder_) && (!is_folder(folder_) || !list_folder(folder_).empty()))
    throw Error(folder_, "this is there already, and a capture replaces nothing",
                "Choose a new folder");
}

void CaptureWriter::add_image(std::size_t camera, Stamp stamp, const cv::Mat& image) const {
  const std::filesystem::path folder = folder_ / fmt::format("mav0/cam{}", camera);
  replace_file(folder / fmt::format("data/{}.png", stamp), encode_png(image));
  const std::filesystem::path list = folder / "data.csv";
  if (is_present(list)) return append_bytes(list, euroc_image_row(stamp));
  replace_file(folder / "sensor.yaml", euroc_camera_sensor(cameras_.at(camera)));
  replace_file(list, kEurocImageHeading + euroc_image_row(stamp));
}

void CaptureWriter::add_samples(std::span<const ImuSample> samples) const {
  if (samples.empty()) return;
  const std::filesystem::path file = folder_ / "mav0/imu0/data.csv";
  const std::string table = imu_table(samples);
  if (is_present(file)) return append_bytes(file, table.substr(table.find('\n') + 1));
  replace_file(file, table);
}

}  // namespace boresight::io
