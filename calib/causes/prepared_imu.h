#pragma once

#include "calib/terms/imu_term.h"

namespace boresight::calib {

/// An IMU's samples as the solver takes them.
struct PreparedImu {
  ImuSignal signal;
  ImuTermOptions options;
  bool is_filtered = false;
  bool was_held = false;  ///< Then each fresh reading is up to a row old, which is a lag.
};

/// Mends the stamps and the faults that the samples show by themselves. Throws Error if they are of
/// no use.
PreparedImu prepare_imu(const ImuObservations& seen, Choice refit, Findings& findings);

}  // namespace boresight::calib
