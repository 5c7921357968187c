#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "jobs/steps/summary.h"

namespace boresight::jobs {

struct CreateBagJob {
  std::filesystem::path folder;  ///< In Kalibr's layout, or any other recording with stamps.
  std::filesystem::path bag = "output.bag";
};

struct ExtractBagJob {
  std::filesystem::path bag;
  std::vector<std::string> image_topics;  ///< Become cam0, cam1 and so on.
  std::vector<std::string> imu_topics;    ///< Become imu0.csv and so on.
  std::filesystem::path folder = "output";
};

/// One sensor's messages, copied into a bag or out of one.
struct CopiedTopic {
  std::string topic;
  std::size_t messages = 0;
};

struct BagCopyResult {
  std::vector<CopiedTopic> topics;  ///< The cameras', then the IMUs'.
  JobOutcome outcome;
};

/// These throw Error or Cancelled, and have then written nothing.
BagCopyResult run_create_bag(const CreateBagJob& job, const Progress& progress = {});
BagCopyResult run_extract_bag(const ExtractBagJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
