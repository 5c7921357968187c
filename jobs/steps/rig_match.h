#pragma once

#include <filesystem>
#include <span>

#include "io/recordings/recording.h"
#include "models/calibration.h"

namespace boresight::jobs {

/// Reads a calibration that is to be used on a recording. A device's own file is cut down to the
/// recording's cameras and video mode, for which the recording is opened once more. Throws Error.
Calibration read_calibration_for(const std::filesystem::path& path,
                                 std::span<const std::filesystem::path> inputs,
                                 const io::RecordingSelection& selection, Findings& findings);

/// Throws Error, naming the calibration's file, unless the camera's images are of its size.
void require_same_size(const Camera& camera, const io::CameraStream& stream,
                       const std::filesystem::path& calibration);

/// The same for every camera, and for their number.
void require_same_cameras(const Rig& rig, const io::Recording& recording,
                          const std::filesystem::path& calibration);

/// Asks for the streams that the rig was calibrated on, should a bag have them.
void prefer_topics_of(const Rig& rig, io::RecordingOptions& options);

/// Undoes the intrinsics. If they are for raw counts, such counts are no longer a finding.
void correct_samples(io::ImuStream& imu, const ImuIntrinsics& intrinsics, Findings& findings);

/// Cameras go by their place. Says where the topics tell otherwise.
Findings diagnose_camera_order(const Rig& rig, const io::Recording& recording);

}  // namespace boresight::jobs
