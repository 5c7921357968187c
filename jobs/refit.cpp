#include "jobs/refit.h"

#include <fmt/core.h>

#include "calib/cameras/lens_fit.h"
#include "core/error.h"

namespace boresight {

Calibration refit_for_kalibr(Calibration calibration, Findings& findings) {
  constexpr double kHarmlessPx = 0.3;
  for (Camera& camera : calibration.rig.cameras) {
    if (camera.lens.fits_kalibr()) continue;
    const std::vector<Vec2> pixels = pixel_grid(camera.size);
    std::optional<LensFit> best;
    for (const std::string_view model : {"pinhole-radtan", "pinhole-equi"}) {
      const std::optional<LensFit> fit = fit_lens(model, camera.lens, pixels);
      if (fit && (!best || fit->rms_px < best->rms_px)) best = fit;
    }
    if (!best)
      throw Error(camera.name, "no lens of Kalibr's can stand in for its model",
                  "Calibrate without --models");
    findings.push_back(
        {"lens-refitted", best->rms_px > kHarmlessPx ? Severity::kWarn : Severity::kInfo,
         fmt::format(
             "Kalibr's file cannot hold {}'s {}, so it has a {} fitted to it, which differs by "
             "{:.2f} px RMS and {:.2f} px at most over the image.",
             camera.name, camera.lens.model(), best->lens.model(), best->rms_px, best->max_px),
         "calibration.yaml has the lens as estimated."});
    camera.lens = best->lens;
    calibration.covariance = {};
  }
  return calibration;
}

}  // namespace boresight
