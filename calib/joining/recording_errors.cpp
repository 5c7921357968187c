#include "calib/joining/recording_errors.h"

#include "calib/cameras/residual_maps.h"
#include "math/linear/dense.h"
#include "models/lens_maps.h"

namespace boresight::calib {
namespace {

/// The centres of the cells that lie within the part of the image that was covered.
std::vector<Vec2> cells_within(const ImageSize& size, std::span<const Vec2> covered) {
  const ImageGrid grid(size, 24);
  std::vector<Vec2> pixels;
  for (int cell = 0; cell < grid.rows * grid.columns; ++cell) {
    const Vec2 pixel = grid.centre(cell / grid.columns, cell % grid.columns);
    if (is_within(covered, pixel)) pixels.push_back(pixel);
  }
  return pixels;
}

}  // namespace

MatX lens_metric(const Lens& lens, std::span<const Vec2> pixels) {
  MatX sum = MatX::Zero(lens.size(), lens.size());
  double count = 0;
  for (const Vec2& pixel : pixels) {
    const std::optional<Vec3> ray = lens.unproject(pixel);
    MatX d_lens;
    if (!ray || !lens.project(*ray, nullptr, &d_lens)) continue;
    sum += gram(d_lens);
    ++count;
  }
  return sum / count;
}

MatX recording_errors(const Calibration& calibration, std::span<const CameraFit> fits) {
  const Rig& rig = calibration.rig;
  const Covariance& covariance = calibration.covariance;
  // A board is about a metre away, or ten of its tags.
  const double distance = rig.is_metric ? 1 : 10;
  MatX errors = MatX::Zero(covariance.matrix.rows(), covariance.matrix.cols());
  const auto add_pose = [&](const std::vector<std::string>& names, std::size_t camera) {
    const double angle = fits[camera].rms_px / rig.cameras[camera].lens.focal_length();
    const Vec6 sigmas = (Vec6() << Vec3::Ones(), Vec3::Constant(distance)).finished() * angle;
    errors += gram(sigmas.asDiagonal() * covariance.selector(names));
  };
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Lens& lens = rig.cameras[i].lens;
    const std::vector<std::string> names = parameter_names::lens(i, lens);
    add_pose(parameter_names::pose(i), i);
    if (!covariance.sigmas(names)) continue;
    // The second term bounds what the pixels leave open, at ten of its sigmas.
    const MatX metric = lens.size() / 2.0 *
                            lens_metric(lens, cells_within(rig.cameras[i].size, fits[i].covered)) /
                            square(fits[i].rms_px) +
                        MatX(1e-2 * covariance.block(names).diagonal().cwiseInverse().asDiagonal());
    if (const MatX own = gram(whiten(metric, covariance.selector(names))); own.allFinite())
      errors += own;
  }
  for (std::size_t i = 1; i < rig.imus.size(); ++i) add_pose(parameter_names::imu_pose(i), 0);
  return errors;
}

}  // namespace boresight::calib
