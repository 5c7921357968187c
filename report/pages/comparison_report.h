#pragma once

#include <span>
#include <string>

#include "calib/compare/check.h"
#include "calib/compare/comparison.h"
#include "report/context.h"
#include "report/panels/lens_panels.h"

namespace boresight::report {

/// The report of `compare`.
std::string comparison_report(const calib::Comparison& comparison,
                              std::span<const calib::NamedCalibration> units);

/// The report of `check`. `pictures` are of the frozen fit.
std::string check_report(const calib::CheckResult& result, const calib::CheckLimits& limits,
                         const ReportContext& context, std::span<const CameraPictures> pictures);

/// A camera's RMS errors in a check, in words.
std::string check_error_text(const calib::CheckResult& result, std::size_t camera);

}  // namespace boresight::report
