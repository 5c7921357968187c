#pragma once

#include <span>
#include <utility>

#include "calib/terms/imu_signal.h"
#include "core/progress.h"
#include "models/rig.h"
#include "models/tracks.h"

namespace boresight::calib {

/// What pairs of frames say of one camera, with no depths and no path.
struct EpipolarFit {
  Camera camera;  ///< With its lens, and if there is a gyroscope its rotation and time shift.
  Vec3 gyro_bias = Vec3::Zero();
  double noise_px = INFINITY;  ///< The robust sigma of the errors; infinite if there is no fit.
};

/// An equidistant lens about the image's centre, whose corners lie this many radians off its axis.
/// With two more terms it stands in for any lens, from a narrow one to one past 180 degrees.
Lens equidistant_lens(const ImageSize& size, double corner_angle);

/// Refines several starts by Sampson's distance in pixels, and gives the best with its place among
/// them. With x and y a feature's rays in two frames, and p and q its pixels:
///   e = y . (t x R x),   r = e / |de / d(p, q)|
/// Each pair has a direction t of its own. R is the gyroscope's turn in the camera's frame, or with
/// a null `signal` the pair's own too. Unless they are held, the lenses must be from
/// equidistant_lens().
std::pair<std::size_t, EpipolarFit> fit_epipolar(std::span<const EpipolarFit> starts,
                                                 const FeatureTracks& frames,
                                                 const ImuSignal* signal, bool holds_lens,
                                                 const Progress& progress);

}  // namespace boresight::calib
