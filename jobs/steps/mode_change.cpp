#include "jobs/steps/mode_change.h"

#include <fmt/format.h>

#include <cmath>
#include <vector>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/limits.h"
#include "models/video_mode.h"

namespace boresight::jobs {
namespace {

ModeChange requested_change(const Camera& camera, const ModeRequest& request) {
  const ImageSize window = request.crop.value_or(camera.size);
  ModeChange change = ModeChange::resize(window, window);
  const Vec2 spare = Vec2(camera.size.width, camera.size.height) - change.extent;
  change.corner = request.crop_corner.value_or(Vec2((spare / 2).array().floor()));
  if (change.corner.minCoeff() < 0 || (spare - change.corner).minCoeff() < 0) {
    throw Error(camera.name,
                fmt::format("the window does not lie within its image of {} x {}",
                            camera.size.width, camera.size.height),
                "Give " + setting("crop") +
                    " in the pixels that were calibrated, since it comes before " +
                    setting("scale"));
  }
  const Vec2 sides = (request.scale * change.extent).array().round();
  if (!(sides.minCoeff() >= 1 && sides.maxCoeff() <= io::limits::kImageSide)) {
    throw Error(camera.name, fmt::format("its image would be {} x {}", sides.x(), sides.y()),
                "Check the factor of " + setting("scale"));
  }
  change.size =
      request.size.value_or(ImageSize{static_cast<int>(sides.x()), static_cast<int>(sides.y())});
  change.quarter_turns = request.quarter_turns;
  return change;
}

void report_mode_change(const Camera& before, const Camera& after, const ModeChange& change,
                        Findings& findings) {
  const auto report = [&](Severity severity, const std::string& what, std::string advice) {
    findings.push_back({rules::kModeChanged, severity, before.name + what, std::move(advice)});
  };
  if (const double stretch = change.scale().x() / change.scale().y();
      std::abs(stretch - 1) > 0.01) {
    report(Severity::kInfo,
           fmt::format(
               "'s image is stretched: its width is scaled {:.3f} times as much as its height.",
               stretch),
           "Most cameras crop to change the shape of the image. If yours does, add " +
               setting("crop") + '.');
  }
  if (before.line_delay != 0 && after.line_delay == 0) {
    report(Severity::kWarn,
           fmt::format("'s rolling shutter of {:.1f} ms now runs across the columns, which no "
                       "calibration can hold, so it is left out.",
                       1e3 * std::abs(before.line_delay) * before.size.height),
           "To keep it, give the estimator the images as the sensor reads them.");
  } else if (before.line_delay != 0) {
    report(Severity::kInfo,
           fmt::format("'s readout is now {:.2f} ms, and its time shift moved by {:+.3f} ms to the "
                       "new middle row.",
                       1e3 * after.line_delay * after.size.height,
                       1e3 * (after.timeshift - before.timeshift)),
           "That holds for images that are changed after the sensor. If the sensor itself runs in "
           "another mode, its timing differs, so calibrate in that mode.");
  }
  const Photometry& old = before.photometry;
  const Photometry& now = after.photometry;
  if ((old.vignette && !now.vignette) || (old.noise && !now.noise) ||
      (old.pattern && !now.pattern)) {
    report(Severity::kInfo, "'s photometry is kept only as far as it holds for resized images.",
           "Run boresight photometric on images of the new size.");
  }
}

}  // namespace

Calibration change_video_mode(const Calibration& calibration, const ModeRequest& request,
                              Findings& findings) {
  if (!request.crop && !request.size && request.scale == 1 && request.quarter_turns == 0)
    return calibration;
  std::vector<ModeChange> changes;
  for (const Camera& camera : calibration.rig.cameras)
    changes.push_back(requested_change(camera, request));
  Calibration changed = in_video_mode(calibration, changes);
  for (std::size_t i = 0; i < changes.size(); ++i)
    report_mode_change(calibration.rig.cameras[i], changed.rig.cameras[i], changes[i], findings);
  return changed;
}

}  // namespace boresight::jobs
