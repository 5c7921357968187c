#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include <span>
#include "math/algebra.h"

namespace boresight::inline models {

struct LensParameter;

/// Any lens. Its parameters are fx, fy, cx, cy and then those of its shape.
/// It is cheap to copy.
class Lens {
 public:
  /// A pinhole of unit focal length.
  Lens();
  /// Throws Error for an unknown model or the wrong number of parameters.
  Lens(std::string_view model, const VecX& parameters);

  static std::vector<std::string_view> models();
  /// Plausible lenses of one model that have the given focal length at the image's centre,
  /// for a fit to start from. Throws Error for an unknown model.
  static std::vector<Lens> starts(std::string_view model, double focal_length, const Vec2& centre);

  std::string_view model() const;
  int size() const;
  std::vector<std::string_view> parameter_names() const;
  VecX parameters() const;
  Lens with_parameters(const VecX& parameters) const;
  /// Inclusive limits of each parameter; infinite where it has none.
  VecX lower_bounds() const;
  VecX upper_bounds() const;

  /// The prior that a fit needs on each parameter; most sigmas are infinite.
  struct Prior {
    VecX mean;
    VecX sigmas;
  };
  Prior prior() const;
  /// How many parameters come before a spline's, which are of no use to read.
  int readable_size() const;
  /// Whether Kalibr's camera chain can hold this model.
  bool fits_kalibr() const;
  /// Pixels per radian on the optical axis. It differs from fx in the omni, ds and fov models.
  double focal_length() const;

  /// The pixel of a point in the camera's frame (x right, y down, z ahead), if the model is valid
  /// there. The pixel may lie outside the image.
  std::optional<Vec2> project(const Vec3& point, Mat<2, 3>* d_point = nullptr,
                              MatX* d_parameters = nullptr) const;
  /// The same for many points, far quicker. A point with no pixel gets NaN. Unless they are null,
  /// `d_points` has room for each point, and `d_parameters` for 2 x size() numbers of each.
  void project_all(std::span<const Vec3> points, Vec2* pixels, Mat<2, 3>* d_points = nullptr,
                   double* d_parameters = nullptr) const;
  /// The unit ray of a pixel, if one projects to it.
  std::optional<Vec3> unproject(const Vec2& pixel, Mat<3, 2>* d_pixel = nullptr,
                                MatX* d_parameters = nullptr) const;

 private:
  struct Model;

  explicit Lens(const Model& model);
  /// Calls visitor(const Projection<Shape>&). Defined in models/lenses/registry.h.
  template <class Visitor>
  decltype(auto) visit(Visitor&& visitor) const;
  std::vector<LensParameter> describe_parameters() const;
  VecX collect(double LensParameter::*field) const;
  static const std::vector<Lens>& prototypes();
  static const Lens& prototype(std::string_view model);

  std::shared_ptr<const Model> model_;
};

}  // namespace boresight::inline models
