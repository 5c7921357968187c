#include "boresight/calibration.h"

#include <fmt/format.h>

#include <utility>

#include "core/error.h"
#include "io/calibrations/loading.h"

namespace boresight {
namespace {

Point3 to_point(const Vec3& vector) {
  return {vector.x(), vector.y(), vector.z()};
}

RigidTransform to_transform(const Pose& pose) {
  RigidTransform transform{.translation = to_point(pose.t)};
  for (int row = 0; row < 3; ++row) transform.rotation[row] = to_point(pose.R.row(row));
  return transform;
}

Pose to_pose(const RigidTransform& transform) {
  Pose pose{.t = Vec3(transform.translation.data())};
  for (int row = 0; row < 3; ++row) pose.R.row(row) = Vec3(transform.rotation[row].data());
  return pose;
}

void require_camera(const Rig& rig, std::size_t index) {
  if (index < rig.cameras.size()) return;
  throw std::out_of_range(
      fmt::format("there is no camera {}: the rig's are 0 to {}", index, rig.cameras.size() - 1));
}

}  // namespace

Point3 RigidTransform::operator*(const Point3& point) const {
  return to_point(to_pose(*this) * Vec3(point.data()));
}

RigidTransform RigidTransform::inverse() const {
  return to_transform(to_pose(*this).inverse());
}

LoadError::LoadError(const std::string& message) : std::runtime_error(message) {}

LoadError::~LoadError() = default;

struct CalibratedCamera::Data {
  Camera camera;
  bool has_imu = false;
};

CalibratedCamera::CalibratedCamera(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

std::string CalibratedCamera::name() const {
  return data_->camera.name;
}

std::string CalibratedCamera::topic() const {
  return data_->camera.topic;
}

int CalibratedCamera::width() const {
  return data_->camera.size.width;
}

int CalibratedCamera::height() const {
  return data_->camera.size.height;
}

std::string CalibratedCamera::lens_model() const {
  return std::string(data_->camera.lens.model());
}

std::vector<double> CalibratedCamera::lens_parameters() const {
  const VecX parameters = data_->camera.lens.parameters();
  return {parameters.begin(), parameters.end()};
}

std::optional<Pixel> CalibratedCamera::project(const Point3& point) const {
  const Vec3 given(point.data());
  if (!given.allFinite()) return std::nullopt;
  const std::optional<Vec2> pixel = data_->camera.lens.project(given);
  if (!pixel || !pixel->allFinite()) return std::nullopt;
  return Pixel{pixel->x(), pixel->y()};
}

std::optional<Point3> CalibratedCamera::unproject(const Pixel& pixel) const {
  const std::optional<Vec3> ray = data_->camera.lens.unproject(Vec2(pixel.data()));
  if (!ray || !ray->allFinite()) return std::nullopt;
  return to_point(*ray);
}

std::optional<RigidTransform> CalibratedCamera::T_cam_imu() const {
  if (!data_->has_imu) return std::nullopt;
  return to_transform(data_->camera.T_cam_body);
}

std::optional<double> CalibratedCamera::timeshift() const {
  if (!data_->has_imu) return std::nullopt;
  return data_->camera.timeshift;
}

double CalibratedCamera::line_delay() const {
  return data_->camera.line_delay;
}

struct CalibratedRig::Data {
  Rig rig;
  std::vector<CalibratedCamera> cameras;
  Findings findings;
};

CalibratedRig::CalibratedRig(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

CalibratedRig CalibratedRig::load(const std::string& path) {
  auto data = std::make_shared<Data>();
  try {
    const std::filesystem::path file = path;
    io::LoadedCalibration loaded = io::load_calibration_texts({&file, 1});
    data->rig = std::move(loaded.calibration.rig);
    data->findings = std::move(loaded.findings);
  } catch (const Error& error) {
    throw LoadError(error.what());
  }
  for (const Camera& each : data->rig.cameras) {
    const CalibratedCamera wrapped(std::make_shared<CalibratedCamera::Data>(
        CalibratedCamera::Data{each, data->rig.has_imu()}));
    data->cameras.push_back(wrapped);
  }
  return CalibratedRig(std::move(data));
}

std::vector<std::string> CalibratedRig::warnings() const {
  std::vector<std::string> messages;
  for (const Finding& finding : data_->findings) {
    if (finding.severity != Severity::kInfo) messages.push_back(finding.message);
  }
  return messages;
}

std::size_t CalibratedRig::camera_count() const {
  return data_->cameras.size();
}

CalibratedCamera CalibratedRig::camera(std::size_t index) const {
  require_camera(data_->rig, index);
  return data_->cameras[index];
}

RigidTransform CalibratedRig::T_a_b(std::size_t a, std::size_t b) const {
  require_camera(data_->rig, a);
  require_camera(data_->rig, b);
  return to_transform(data_->rig.T_a_b(a, b));
}

}  // namespace boresight
