#include "models/calibration.h"

#include <fmt/core.h>

#include <algorithm>

#include "models/dense.h"

namespace boresight {

std::optional<Eigen::Index> Covariance::place_of(std::span<const std::string> wanted) const {
  const auto found = std::ranges::find(names, wanted.front());
  return found == names.end() ? std::nullopt : std::optional(found - names.begin());
}

MatX Covariance::block(std::span<const std::string> wanted) const {
  std::vector<Eigen::Index> places;
  for (const std::string& name : wanted) {
    places.push_back(std::ranges::find(names, name) - names.begin());
  }
  MatX result = MatX::Zero(std::ssize(wanted), std::ssize(wanted));
  for (Eigen::Index i = 0; i < result.rows(); ++i) {
    for (Eigen::Index j = 0; j < result.cols(); ++j) {
      if (std::max(places[i], places[j]) < std::ssize(names)) {
        result(i, j) = matrix(places[i], places[j]);
      }
    }
  }
  return result;
}

std::optional<VecX> Covariance::sigmas(std::span<const std::string> wanted) const {
  if (std::ranges::find_first_of(wanted, names) == wanted.end()) return std::nullopt;
  return block(wanted).diagonal().cwiseMax(0.0).cwiseSqrt();
}

namespace parameter_names {

std::vector<std::string> lens(std::size_t camera, const Lens& model) {
  std::vector<std::string> names;
  for (const std::string_view name : model.parameter_names()) {
    names.push_back(fmt::format("cam{}.lens.{}", camera, name));
  }
  return names;
}

std::vector<std::string> pose(std::size_t camera) {
  std::vector<std::string> names;
  for (const char* part : {"rotation", "translation"}) {
    for (const char axis : {'x', 'y', 'z'}) {
      names.push_back(fmt::format("cam{}.{}.{}", camera, part, axis));
    }
  }
  return names;
}

std::vector<std::string> timeshift(std::size_t camera) {
  return {fmt::format("cam{}.timeshift", camera)};
}

}  // namespace parameter_names

Calibration Calibration::with_cameras(std::span<const std::size_t> places) const {
  Calibration subset{{{}, rig.imus}};
  std::vector<std::string> old_names;
  for (const std::size_t place : places) {
    const std::string old_prefix = fmt::format("cam{}.", place);
    for (const std::string& name : covariance.names) {
      if (!name.starts_with(old_prefix)) continue;
      old_names.push_back(name);
      subset.covariance.names.push_back(
          fmt::format("cam{}.{}", subset.rig.cameras.size(), name.substr(old_prefix.size())));
    }
    subset.rig.cameras.push_back(rig.cameras[place]);
    subset.rig.cameras.back().overlaps.clear();
  }
  subset.covariance.matrix = covariance.block(old_names);
  return subset;
}

Rig Calibration::stepped(const VecX& step) const {
  const auto part = [&](const std::vector<std::string>& wanted) {
    VecX values = VecX::Zero(std::ssize(wanted));
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      if (const std::optional<Eigen::Index> place = covariance.place_of({&wanted[i], 1}))
        values[i] = step[*place];
    }
    return values;
  };
  Rig moved = rig;
  for (std::size_t i = 0; i < moved.cameras.size(); ++i) {
    Camera& camera = moved.cameras[i];
    camera.T_cam_body = camera.T_cam_body.plus(part(parameter_names::pose(i)));
    camera.timeshift += part(parameter_names::timeshift(i))[0];
    camera.lens = camera.lens.with_parameters(camera.lens.parameters() +
                                              part(parameter_names::lens(i, camera.lens)));
  }
  return moved;
}

Mat6 Calibration::relative_pose_covariance(std::size_t a, std::size_t b) const {
  std::vector<std::string> both = parameter_names::pose(a);
  std::ranges::move(parameter_names::pose(b), std::back_inserter(both));
  const Pose& T_a_body = rig.cameras[a].T_cam_body;
  const Pose& T_b_body = rig.cameras[b].T_cam_body;
  MatX jacobian(6, 12);
  jacobian << product_jacobian_first(T_a_body, T_b_body.inverse()),
      product_jacobian_second(T_a_body) * inverse_jacobian(T_b_body);
  return product(product(jacobian, covariance.block(both)), jacobian.transpose());
}

}  // namespace boresight
