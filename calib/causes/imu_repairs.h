#pragma once

#include <string>
#include <vector>

#include "core/finding.h"
#include "models/imu/imu.h"

namespace boresight::calib {

// Faults that an IMU's samples show by themselves.

/// Interpolates single corrupt values, and an accelerometer's held ones.
/// Returns whether the accelerometer's readings were held.
bool repair_samples(std::vector<ImuSample>& samples, const std::string& name, Findings& findings);

/// Whether both sensors have passed a low-pass filter of a few hertz. Their residuals then say
/// nothing of their noise at the frequencies of the motion.
bool is_filtered(std::span<const ImuSample> samples, double period, const Imu& imu,
                 Findings& findings);

}  // namespace boresight::calib
