#pragma once

#include <string>
#include <vector>

#include "calib/result.h"

namespace boresight {

/// What a report says about where its result came from. All of it is shown as text.
struct ReportContext {
  std::vector<std::string> inputs;  ///< The recordings, as the user named them.
  std::string board;                ///< From describe().

  struct Fact {
    std::string name;
    std::string value;
  };
  std::vector<Fact> facts;  ///< Anything else, such as {"IMU noise", "imu.yaml"}.
};

/// The whole of report.html.
std::string calibration_report(const CalibrationResult& result, const ReportContext& context);

}  // namespace boresight
