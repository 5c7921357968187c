#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "calib/characterise/imu/sample_statistics.h"
#include "calib/characterise/timing/stream_timing.h"
#include "core/progress.h"
#include "io/recordings/recording.h"
#include "jobs/steps/summary.h"

namespace boresight::jobs {

struct InspectJob {
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::filesystem::path output;  ///< May be empty.
};

struct InspectedStream {
  std::string name;
  std::string topic;
  std::string origin;
  std::size_t count = 0;
  std::optional<Stamp> first;  ///< None for images without stamps, whose timing is empty.
  calib::StreamTiming timing;
};

struct InspectedCamera : InspectedStream {
  ImageSize size;
  std::string content;  ///< "8-bit images", "corners", ...
  std::optional<calib::Asynchrony> to_first_camera;
  std::optional<calib::Asynchrony> to_imu;
  double stated_readout = 0;  ///< Seconds; zero if its device states none.
};

struct InspectedImu : InspectedStream {
  io::ImuUnits units;
  calib::SampleStatistics statistics;
  ImuSample first_sample;
};

struct Inspection {
  std::vector<io::TopicCount> topics;
  std::vector<InspectedCamera> cameras;
  std::vector<InspectedImu> imus;
  std::size_t true_poses = 0;
  Findings findings;
};

Inspection inspect(const io::Recording& recording);

/// Only the IMU and its timing, in little memory however long it ran. Throws Error or Cancelled.
Inspection inspect_imu_log(std::span<const std::filesystem::path> inputs,
                           const io::RecordingSelection& selection, const Progress& progress);

struct InspectResult {
  Inspection inspection;
  JobOutcome outcome;
};

/// Throws Error or Cancelled.
InspectResult run_inspect(const InspectJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
