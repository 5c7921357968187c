#pragma once

#include "io/recordings/recording.h"
#include "io/telemetry/telemetry.h"

namespace boresight::io {

/// Gives a camera what its device states: exposures, to whose middles the stamps move, and the
/// readout time. The camera's notes say so, and name whatever spoils a calibration. Its stamps are
/// on the clock of the exposures', and its size is known.
void apply_capture_notes(const CaptureNotes& stated, CameraStream& camera);

}  // namespace boresight::io
