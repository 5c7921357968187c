#include "calib/compare/marker_change.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/catalogue/poses.h"
#include "math/lie/so3.h"
#include "models/calibration_change.h"

namespace boresight::calib {

Finding marker_change(const Calibration& first, const Calibration& second) {
  const auto [before, before_covariance] = first.marker_in_first_camera(0);
  const auto [after, after_covariance] = second.marker_in_first_camera(0);
  const Vec6 step = after.minus(before);
  const Mat6 covariance = before_covariance + after_covariance;
  Severity severity = Severity::kInfo;
  // Of the rotation or the translation, in a unit of which `per_limit` make one of the rule's.
  const auto judge = [&](int row, double unit, double per_limit) {
    ParameterChange part;
    part.change = unit * step.segment<3>(row);
    const double sigma = unit * part.sigma_along(covariance.block<3, 3>(row, row));
    if (part.exceeds(per_limit * rules::kMarkerMoved.fail, sigma, true))
      severity = Severity::kFail;
    else if (part.exceeds(per_limit * rules::kMarkerMoved.warn, sigma, true))
      severity = std::max(severity, Severity::kWarn);
    return fmt::format("{:.2f} ± {:.2f}", part.size(), sigma);
  };
  const std::string degrees = judge(0, to_degrees(1.0), 1);
  const std::string mm = judge(3, 1e3, 10);
  return {rules::kMarkerMoved, severity,
          fmt::format("The marker's pose on the rig differs by {} degrees and {} mm.", degrees, mm),
          severity == Severity::kInfo
              ? "That is within the limit, or within chance."
              : "The marker has moved, or its frame was defined anew. Calibrate again with the "
                "poses."};
}

}  // namespace boresight::calib
