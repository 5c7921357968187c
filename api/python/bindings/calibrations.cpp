#include <algorithm>
#include <cmath>
#include <filesystem>

#include "api/python/bindings/bindings.h"
#include "io/calibrations/calibration_file.h"
#include "io/calibrations/kalibr_imu.h"

namespace boresight::api {
namespace {

/// Row by row.
py::bytearray matrix_bytes(const MatX& matrix) {
  std::vector<double> numbers;
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (Eigen::Index column = 0; column < matrix.cols(); ++column)
      numbers.push_back(matrix(row, column));
  }
  return to_bytes(numbers);
}

py::bytearray pose_bytes(const Pose& pose) {
  MatX matrix = MatX::Identity(4, 4);
  matrix.topLeftCorner<3, 3>() = pose.R;
  matrix.topRightCorner<3, 1>() = pose.t;
  return matrix_bytes(matrix);
}

/// Maps each row of a packed array of doubles. A row that has no image becomes NaN.
template <int In, int Out, class Map>
py::bytearray map_rows(const py::buffer& rows, const Map& map) {
  const py::buffer_info given = rows.request();
  if (given.itemsize != sizeof(double) || PyBuffer_IsContiguous(given.view(), 'C') == 0)
    throw py::type_error("the array must be packed float64");
  const std::size_t count = given.size / In;
  py::bytearray result(nullptr, count * Out * sizeof(double));
  const auto* const from = static_cast<const double*>(given.ptr);
  auto* const to = reinterpret_cast<double*>(PyByteArray_AsString(result.ptr()));
  const py::gil_scoped_release released;
  for (std::size_t i = 0; i < count; ++i) {
    const Vec<In> row(from + In * i);
    const std::optional<Vec<Out>> mapped = row.allFinite() ? map(row) : std::nullopt;
    const bool is_valid = mapped && mapped->allFinite();
    for (int j = 0; j < Out; ++j) to[Out * i + j] = is_valid ? (*mapped)[j] : NAN;
  }
  return result;
}

py::dict camera_fields(const Camera& camera) {
  return py::dict("name"_a = to_text(camera.name), "topic"_a = to_text(camera.topic),
                  "width"_a = camera.size.width, "height"_a = camera.size.height,
                  "model"_a = camera.lens.model(),
                  "parameter_names"_a = camera.lens.parameter_names(),
                  "parameters"_a = matrix_bytes(camera.lens.parameters()),
                  "T_cam_body"_a = pose_bytes(camera.T_cam_body), "timeshift"_a = camera.timeshift,
                  "line_delay"_a = camera.line_delay);
}

/// In the order of the package's ImuNoise; empty if the IMU has none.
std::vector<double> noise_numbers(const Imu& imu) {
  if (!imu.noise) return {};
  const ImuNoise& noise = *imu.noise;
  return {noise.gyro_density, noise.gyro_walk, noise.accel_density, noise.accel_walk,
          noise.rate_hz};
}

py::dict imu_fields(const Imu& imu) {
  return py::dict("name"_a = to_text(imu.name), "topic"_a = to_text(imu.topic),
                  "noise"_a = noise_numbers(imu), "T_imu_body"_a = pose_bytes(imu.T_imu_body),
                  "timeshift"_a = imu.timeshift);
}

py::dict calibration_fields(const io::LoadedCalibration& loaded) {
  const Calibration& calibration = loaded.calibration;
  py::list cameras;
  py::list imus;
  for (const Camera& camera : calibration.rig.cameras) cameras.append(camera_fields(camera));
  for (const Imu& imu : calibration.rig.imus) imus.append(imu_fields(imu));
  py::list names;
  for (const std::string& name : calibration.covariance.names) names.append(to_text(name));
  return py::dict("cameras"_a = cameras, "imus"_a = imus, "is_metric"_a = calibration.rig.is_metric,
                  "covariance_names"_a = names,
                  "covariance"_a = matrix_bytes(calibration.covariance.matrix),
                  "findings"_a = to_list(loaded.findings));
}

io::LoadedCalibration load_calibration(const std::vector<std::string>& names,
                                       const std::string& imu) {
  const std::vector<std::filesystem::path> paths(names.begin(), names.end());
  return io::load_calibration_files(paths, imu);
}

}  // namespace

void bind_calibrations(py::module_& module) {
  using Loaded = io::LoadedCalibration;
  py::class_<Loaded>(module, "Calibration")
      .def("fields", calibration_fields)
      .def("yaml",
           [](const Loaded& own) {
             return py::bytes(io::calibration_files(own.calibration, "boresight").front().content);
           })
      .def("project",
           [](const Loaded& own, std::size_t camera, const py::buffer& points) {
             const Lens& lens = own.calibration.rig.cameras.at(camera).lens;
             return map_rows<3, 2>(points, [&](const Vec3& point) { return lens.project(point); });
           })
      .def("unproject", [](const Loaded& own, std::size_t camera, const py::buffer& pixels) {
        const Lens& lens = own.calibration.rig.cameras.at(camera).lens;
        return map_rows<2, 3>(pixels, [&](const Vec2& pixel) { return lens.unproject(pixel); });
      });
  module.def("load_imu_noise",
             [](const std::string& path) { return noise_numbers(io::read_kalibr_imu(path)); });
  module.def("load_calibration", load_calibration, py::call_guard<py::gil_scoped_release>());
}

}  // namespace boresight::api
