#include "report/panels/recording_panels.h"

#include <algorithm>

#include "report/numbers.h"
#include "report/page.h"

namespace boresight::report {
namespace {

std::vector<Markup> lens_cells(const Markup& label, const Calibration& calibration,
                               std::size_t camera) {
  const Lens& lens = calibration.rig.cameras[camera].lens;
  const std::optional<VecX> sigmas =
      calibration.covariance.sigmas(parameter_names::lens(camera, lens));
  std::vector<Markup> cells{label};
  for (int i = 0; i < 4; ++i)
    cells.push_back(Markup(with_decimals(lens.parameters()[i], 2)) +
                    blocks::muted(sigmas ? " ± " + with_decimals((*sigmas)[i], 2) : ""));
  return cells;
}

}  // namespace

Markup recording_panels(const calib::CalibrationResult& result) {
  blocks::Table list{.head = {"Recording", "Its part", "Views", "RMS error (px)"},
                     .text_columns = 2};
  for (const calib::RecordingFit& own : result.recordings) {
    const bool is_solved = !own.calibration.rig.cameras.empty();
    list.rows.push_back({own.name,
                         !own.is_used  ? "Left out"
                         : own.has_imu ? "Cameras and IMU"
                                       : "Cameras",
                         is_solved ? with_commas(own.views) : "",
                         is_solved ? with_decimals(own.rms_px, 3) : ""});
  }
  Markup panels =
      blocks::panel("What was joined", blocks::table(list),
                    "The first is the main recording. The sections below show its fit.");
  const Rig& rig = result.calibration.rig;
  for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    blocks::Table table{.head = {"From", "fx", "fy", "cx", "cy"}};
    for (const calib::RecordingFit& own : result.recordings) {
      const std::size_t index = std::ranges::find(own.places, camera) - own.places.begin();
      if (index < own.places.size())
        table.rows.push_back(lens_cells(own.name, own.calibration, index));
    }
    table.rows.push_back(lens_cells(blocks::strong("The result"), result.calibration, camera));
    panels +=
        blocks::panel("Lens of " + rig.cameras[camera].name + ", in pixels", blocks::table(table));
  }
  return panels;
}

}  // namespace boresight::report
