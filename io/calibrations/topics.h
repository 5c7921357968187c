#pragma once

#include <string_view>

#include "core/finding.h"
#include "models/rig.h"

namespace boresight::io {

// Topics that Boresight reads from a bag, and that other programs can make no use of. `title` is
// the format's.

/// Gives each camera that was recorded through image_transport its raw topic, with a finding.
void use_raw_image_topics(Rig& rig, std::string_view title, Findings& findings);

/// Warns of each IMU whose topic has only its gyroscope or only its accelerometer.
void report_half_imu_topics(const Rig& rig, std::string_view title, Findings& findings);

}  // namespace boresight::io
