#include "report/pages/calibration_report.h"

#include <algorithm>
#include <cmath>

#include <functional>
#include "math/parallel/loops.h"
#include "report/numbers.h"
#include "report/page.h"
#include "report/panels/board_panels.h"
#include "report/panels/camera_panels.h"
#include "report/panels/imu_panels.h"
#include "report/panels/layout_panels.h"
#include "report/panels/parameter_panels.h"
#include "report/panels/recording_panels.h"
#include "report/panels/rig_panels.h"

namespace boresight::report {
namespace {

std::vector<blocks::KeyFigure> key_figures(const calib::CalibrationResult& result) {
  const Rig& rig = result.calibration.rig;
  std::size_t frames = 0, detected = 0, corners = 0;
  double squares = 0;
  for (const calib::CameraFit& fit : result.cameras) {
    frames += fit.frames;
    detected += fit.frames_detected;
    corners += fit.corners;
    squares += square(fit.rms_px) * static_cast<double>(fit.corners);
  }
  const bool is_scene = result.source == calib::Source::kScene;
  std::vector<blocks::KeyFigure> figures{
      {"Reprojection error", with_decimals(std::sqrt(squares / static_cast<double>(corners)), 3),
       "px", "RMS of " + with_commas(corners) + (is_scene ? " features" : " corners")},
      {is_scene ? "Scene taken from" : "Board found in", with_commas(detected), "images",
       "of " + with_commas(frames)}};
  if (rig.cameras.empty()) return figures;

  const Camera& first = rig.cameras.front();
  if (rig.cameras.size() > 1) {
    figures.push_back({"Baseline", with_decimals(1e3 * rig.T_a_b(1, 0).t.norm(), 2),
                       rig.small_unit(), first.name + " to " + rig.cameras[1].name});
  }
  if (rig.has_imu()) {
    figures.push_back({"Time shift", with_decimals(1e3 * first.timeshift, 3), "ms",
                       first.name + " to " + rig.imus.front().name});
  } else {
    figures.push_back({"Focal length", with_decimals(first.lens.focal_length(), 2), "px",
                       first.name + ", on the axis"});
  }
  for (std::size_t i = 0; i < result.markers.size(); ++i) {
    const calib::MarkerFit& fit = result.markers[i];
    figures.push_back(
        rig.markers[i].drifts
            ? blocks::KeyFigure{"Odometry’s scale", with_decimals(rig.markers[i].scale, 3), "",
                                "from " + with_commas(fit.poses) + " increments"}
            : blocks::KeyFigure{"Through the poses", with_decimals(fit.rms_px, 2), "px",
                                "RMS, from " + with_commas(fit.poses) + " poses"});
  }
  return figures;
}

ReportContext with_board_shape(const calib::CalibrationResult& result, ReportContext context) {
  if (result.board) {
    context.facts.insert(
        context.facts.begin(),
        {"Its shape",
         fmt::format("{0:.2f} {2} out of flat and {1:.2f} {2} out of shape, which is allowed for",
                     1e3 * result.board->out_of_plane, 1e3 * result.board->in_plane,
                     result.calibration.rig.small_unit())});
  }
  return context;
}

}  // namespace

std::string calibration_report(const calib::CalibrationResult& result, const ReportContext& context,
                               std::span<const CameraPictures> pictures,
                               std::span<const StampedStream> timing) {
  const Rig& rig = result.calibration.rig;
  Page page = context.begin_page(rig.has_imu() ? "Camera–IMU calibration" : "Camera calibration",
                                 result.findings);
  page.add(blocks::key_figures(key_figures(result)));
  page.add_section("Parameters", parameter_panels(result.calibration));
  if (rig.cameras.size() + rig.imus.size() + rig.markers.size() > 1 && !rig.cameras.empty())
    page.add_section("Rig", rig_panels(rig));
  if (result.boards.size() > 1) page.add_section("Boards", layout_panels(result));
  if (!result.recordings.empty()) page.add_section("Recordings", recording_panels(result));
  // Where the time axes begin. Without an IMU, stamps may be mere frame numbers, so there is none.
  std::optional<Stamp> origin;
  if (!result.imus.empty() && !result.imus[0].samples.empty())
    origin = result.imus[0].samples.front().measured.stamp;
  struct Section {
    std::string title;
    std::function<Markup()> draw;
    Markup panels{};
  };
  std::vector<Section> sections;
  for (std::size_t i = 0; i < std::min(rig.cameras.size(), result.cameras.size()); ++i) {
    const auto draw = [&, i] {
      const CameraPictures own = i < pictures.size() ? pictures[i] : CameraPictures();
      return camera_panels(result, i, origin) +
             worst_view_panels(rig.cameras[i], result.cameras[i], own) +
             lens_panels(result.calibration, i, result.cameras[i], own);
    };
    sections.push_back({"Fit of " + rig.cameras[i].name, draw});
  }
  for (std::size_t i = 0; result.board && i < result.boards.size(); ++i)
    sections.push_back(
        {result.boards.size() > 1 ? fmt::format("Board {} as it is", i) : "The board as it is",
         [&, i] { return board_panels(result, result.boards[i]); }});
  for (std::size_t i = 0; i < std::min(result.imus.size(), rig.imus.size()); ++i)
    sections.push_back(
        {"Fit of " + rig.imus[i].name, [&, i] { return imu_panels(rig.imus[i], result.imus[i]); }});
  if (!timing.empty()) sections.push_back({"Timing", [&] { return timing_panels(timing); }});
  parallel_for_each(sections, [](Section& section) { section.panels = section.draw(); });
  for (const Section& section : sections) page.add_section(section.title, section.panels);
  return with_board_shape(result, context).end_page(page);
}

}  // namespace boresight::report
