#include "report/panels/lens_panels.h"

#include <algorithm>
#include <cmath>

#include "math/statistics.h"
#include "models/lens_maps.h"
#include "report/numbers.h"
#include "report/page.h"

namespace boresight::report {
namespace {

Plot picture_plot(const ImageSize& size, const std::string& jpeg) {
  Plot plot = image_plot(size);
  if (!jpeg.empty()) plot.layers.emplace_back(Picture{jpeg});
  return plot;
}

Markup uncertainty_panel(const Camera& camera, const MatX& covariance,
                         const calib::CameraFit& fit) {
  const MatX sigmas = ImageGrid(camera.size, 40).map([&](const Vec2& pixel) {
    return projection_sigma(camera.lens, covariance, pixel);
  });
  Plot plot = image_map(camera.size, sigmas, "1 σ (px)");
  Line outline{fit.covered, {"covered", Colour::kOrange}};
  if (!outline.points.empty()) outline.points.push_back(outline.points.front());
  plot.layers.emplace_back(std::move(outline));
  return blocks::panel(
      "Uncertainty of the lens", draw(plot),
      fmt::format(
          "Outside the orange line the model is extrapolated, and may be further off than shown.{}",
          sigmas.allFinite() ? "" : " In the white cells it has folded over, and gives no ray."));
}

Markup distortion_panel(const Camera& camera, const calib::CameraFit& fit) {
  const Vec2 centre = camera.lens.parameters().segment<2>(2);
  const double f = camera.lens.focal_length();
  double seen = 0;
  for (const Vec2& pixel : fit.covered) seen = std::max(seen, (pixel - centre).norm());
  Line measured{{}, {"this lens"}};
  Line beyond{{}, {"extrapolated", Colour::kOrange}};
  Line pinhole{{}, {"no distortion", Colour::kGrey}};
  const double reach = camera.size.diagonal() / 2;
  for (int i = 0; i <= 100; ++i) {
    const double radius = reach * i / 100;
    const std::optional<Vec3> ray =
        camera.lens.unproject(centre + radius * camera.size.centre().normalized());
    const Vec2 point(radius, ray ? to_degrees(std::acos(ray->z())) : NAN);
    if (radius <= seen + reach / 100) measured.points.push_back(point);
    if (radius > seen) beyond.points.push_back(point);
    pinhole.points.emplace_back(radius, to_degrees(std::atan(radius / f)));
  }
  Plot plot{.x = {"Distance from the principal point (px)"},
            .y = {.label = "Angle from the axis (degrees)", .from_zero = true},
            .size = {kHalfWidth.width, 300}};
  plot.layers = {std::move(pinhole), std::move(measured)};
  if (beyond.points.size() > 1) plot.layers.emplace_back(std::move(beyond));
  return blocks::panel("Distortion", draw(plot),
                       "Along the image’s diagonal. Above the grey line is barrel distortion.");
}

}  // namespace

Plot image_plot(const ImageSize& size) {
  return {.x = {"u (px)", Range{0, static_cast<double>(size.width)}},
          .y = {.label = "v (px)",
                .range = Range{0, static_cast<double>(size.height)},
                .reversed = true},
          .size = {kHalfWidth.width, 300},
          .equal_scales = true};
}

Plot image_map(const ImageSize& size, MatX values, const std::string& label) {
  std::vector<double> finite;
  for (const double value : values.reshaped()) {
    if (std::isfinite(value)) finite.push_back(value);
  }
  const double top = std::min(quantile(finite, 0.97), 8 * median(finite));
  for (double& value : values.reshaped()) value = value > top ? top : value;
  Plot plot = image_plot(size);
  plot.layers.emplace_back(HeatMap{
      std::move(values), *plot.x.range, *plot.y.range, {.label = label, .from_zero = true}});
  return plot;
}

Markup lens_panels(const Calibration& calibration, std::size_t camera, const calib::CameraFit& fit,
                   const CameraPictures& pictures) {
  const Camera& own = calibration.rig.cameras[camera];
  const std::vector<std::string> names = parameter_names::lens(camera, own.lens);
  Markup panels = calibration.covariance.sigmas(names)
                      ? uncertainty_panel(own, calibration.covariance.block(names), fit)
                      : Markup();
  panels = blocks::columns(panels + distortion_panel(own, fit));
  if (pictures.sample.empty()) return panels;
  return panels +
         blocks::columns(
             blocks::panel("As recorded", draw(picture_plot(own.size, pictures.sample))) +
             blocks::panel("Undistorted", draw(picture_plot(own.size, pictures.undistorted)),
                           "Straight edges in the scene should be straight here."));
}

double error_magnification(const ImageSize& size, const calib::ViewFit& view) {
  return round_up(std::max(1.0, 0.012 * size.diagonal() / std::max(view.rms_px, 1e-3)));
}

Markup worst_view_panels(const Camera& camera, const calib::CameraFit& fit,
                         const CameraPictures& pictures) {
  Markup panels;
  for (const auto& [index, label, jpeg] : pictures.worst) {
    const calib::ViewFit& view = fit.views[index];
    const double gain = error_magnification(camera.size, view);
    Arrows used{{}, {"", Colour::kOrange}};
    Scatter removed{{}, {"", Colour::kRed}};
    for (std::size_t k = 0; k < view.corners.size(); ++k) {
      const auto& [corner, inlier] = view.corners[k];
      const Vec2& error = view.errors[k];
      if (inlier) used.arrows.push_back({corner.pixel, corner.pixel + gain * error});
      if (!inlier) removed.points.push_back(corner.pixel);
    }
    Plot plot = picture_plot(camera.size, jpeg);
    const bool any_removed = !removed.points.empty();
    plot.layers.insert(plot.layers.end(), {std::move(used), std::move(removed)});
    panels += blocks::panel(
        fmt::format("{}: {} px", panels.empty() ? "The worst view" : "The worst at another time",
                    with_decimals(view.rms_px, 3)),
        draw(plot),
        fmt::format("{}. Errors are magnified {:g} times.{}", label, gain,
                    any_removed ? " Red dots are outliers." : ""));
  }
  return blocks::columns(panels);
}

}  // namespace boresight::report
