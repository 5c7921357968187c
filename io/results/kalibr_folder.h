#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "io/base/output_folder.h"
#include "io/recordings/recording.h"

namespace boresight::io {

// The folder that kalibr_bagextractor writes and kalibr_bagcreater takes: camN/STAMP.png and
// imuN.csv, with stamps in nanoseconds. A sensor is named by its `place`, never by its topic.

/// Of the cameras' folders and the IMUs' tables.
std::vector<std::string> kalibr_folder_names(std::size_t cameras, std::size_t imus);

void write_kalibr_image(const OutputFolder& output, std::size_t place, Stamp stamp,
                        const cv::Mat& image);
void write_kalibr_imu_table(const OutputFolder& output, std::size_t place, const ImuStream& imu);

/// Each folder cam* is a camera, and each imu*.csv at any depth an IMU, with the topics that Kalibr
/// gives them. A bag that lies among them is passed over, where open_recording() would take it.
/// An input in another layout is left to that function. Throws Error or Cancelled.
Recording open_kalibr_folder(const std::filesystem::path& folder, const Progress& progress);

}  // namespace boresight::io
