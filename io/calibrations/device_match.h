#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "io/calibrations/calibration_file.h"

namespace boresight::io {

// A device's own file holds all of its cameras, at the factory's resolutions. A user's calibration
// or recording has some of them, in one video mode.

/// For each of `wanted`, of which there are no more than the device has, its place among the
/// device's cameras. The evidence, the strongest first: "left", "right" or "rgb" in its name or
/// topic; its focal length; its image size; the side of its baseline; and the order. A wanted
/// camera needs only its size.
std::vector<std::size_t> match_cameras(const Rig& device, const Rig& wanted);

/// Makes the mode of that name or size ("HD", "1280x720") the calibration. Throws Error.
void choose_mode(LoadedCalibration& loaded, std::string_view name);

/// Whether it came from a format that devices come with.
bool is_from_factory(const LoadedCalibration& loaded);

/// Cuts a device's calibration down to the wanted cameras, in their video mode, with findings.
/// What cannot be matched stays as it is, for the caller to refuse.
void match_device_to(LoadedCalibration& loaded, const Rig& wanted);

}  // namespace boresight::io
