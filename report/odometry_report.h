#pragma once

#include <string>

#include "report/context.h"
#include "vio/validation.h"

namespace boresight {

/// The report of `vio`.
std::string odometry_report(const Validation& validation, const ReportContext& context);

}  // namespace boresight
