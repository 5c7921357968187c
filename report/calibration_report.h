#pragma once

#include <string>

#include "calib/result.h"
#include "report/context.h"

namespace boresight {

/// The whole of report.html.
std::string calibration_report(const CalibrationResult& result, const ReportContext& context);

}  // namespace boresight
