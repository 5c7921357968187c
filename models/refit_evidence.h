#pragma once

#include <optional>
#include <vector>

#include "models/calibration_change.h"

namespace boresight::inline models {

/// What a fresh estimate from an ordinary scene says of a calibration.
struct RefitEvidence {
  struct CameraFit {
    std::size_t observations = 0;
    double rms_px = 0;    ///< Root of the mean of du^2 + dv^2, without the outliers.
    double outliers = 0;  ///< As a share.
    /// What a richer lens model changes, in pixels RMS, and what chance alone would.
    double lens_misfit_px = 0;
    double lens_misfit_sigma_px = 0;
  };

  std::optional<Calibration> refined;  ///< Absent if the refit failed.
  /// The inverse of each T_cam_imu fits; `changes` then start from that.
  bool inverted = false;
  std::vector<ParameterChange> changes;
  std::vector<CameraFit> cameras;  ///< Empty if the refit failed.
  Findings findings;
};

}  // namespace boresight::inline models
