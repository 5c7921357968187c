#include "models/lenses/lens.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/LU>
#include <type_traits>
#include <utility>

#include <cmath>
#include "core/error.h"
#include "models/lenses/registry.h"

namespace boresight::inline models {
namespace {

template <class P>
using ShapeOf = typename std::remove_cvref_t<P>::Shape;

template <class P>
[[gnu::flatten]] void project_each(const P& projection, std::span<const Vec3> points, Vec2* pixels,
                                   Mat<2, 3>* d_points, ParameterColumns d_parameters) {
  for (std::size_t i = 0; i < points.size(); ++i, d_parameters = d_parameters.from(P::kSize)) {
    if (!projection.project(points[i], pixels[i], d_points ? d_points + i : nullptr, d_parameters))
      pixels[i] = Vec2(NAN, NAN);
  }
}

}  // namespace

std::vector<LensParameter> Lens::describe_parameters() const {
  std::vector<LensParameter> all{{"fx", 0}, {"fy", 0}, {"cx"}, {"cy"}};
  visit([&](const auto& projection) {
    for (const LensParameter& parameter : ShapeOf<decltype(projection)>::kParameters) {
      all.push_back(parameter);
    }
  });
  return all;
}

VecX Lens::collect(double LensParameter::*field) const {
  const std::vector<LensParameter> all = describe_parameters();
  VecX values(all.size());
  for (int i = 0; i < values.size(); ++i) values[i] = all[i].*field;
  return values;
}

const std::vector<Lens>& Lens::prototypes() {
  static const std::vector<Lens> all = []<std::size_t... I>(std::index_sequence<I...>) {
    return std::vector<Lens>{Lens(Model{AnyProjection(std::in_place_index<I>)})...};
  }
  (std::make_index_sequence<std::variant_size_v<AnyProjection>>());
  return all;
}

const Lens& Lens::prototype(std::string_view model) {
  for (const Lens& lens : prototypes()) {
    if (lens.model() == model) return lens;
  }
  throw Error("", fmt::format("there is no lens model '{}'", model),
              fmt::format("Use one of {}", fmt::join(models(), ", ")));
}

Lens::Lens() : Lens(prototypes().front()) {}

Lens::Lens(const Model& model) : model_(std::make_shared<const Model>(model)) {}

Lens::Lens(std::string_view model, const VecX& parameters)
    : Lens(prototype(model).with_parameters(parameters)) {}

std::vector<std::string_view> Lens::models() {
  std::vector<std::string_view> names;
  for (const Lens& lens : prototypes()) names.push_back(lens.model());
  return names;
}

std::vector<Lens> Lens::starts(std::string_view model, double focal_length, const Vec2& centre) {
  const Lens& kind = prototype(model);
  std::vector<Lens> lenses;
  kind.visit([&](const auto& projection) {
    for (const auto& shape : ShapeOf<decltype(projection)>::kStarts) {
      VecX values(kind.size());
      values.head<4>() << 1, 1, centre;
      std::ranges::copy(shape, values.begin() + 4);
      values.head<2>().setConstant(focal_length / kind.with_parameters(values).focal_length());
      if constexpr (requires { &ShapeOf<decltype(projection)>::span_image; })
        ShapeOf<decltype(projection)>::span_image(values.data() + 4, centre / focal_length);
      lenses.push_back(kind.with_parameters(values));
    }
  });
  return lenses;
}

std::string_view Lens::model() const {
  return visit([](const auto& projection) { return ShapeOf<decltype(projection)>::kName; });
}

int Lens::size() const {
  return visit([](const auto& projection) { return projection.kSize; });
}

std::vector<std::string_view> Lens::parameter_names() const {
  std::vector<std::string_view> names;
  for (const LensParameter& parameter : describe_parameters()) names.push_back(parameter.name);
  return names;
}

VecX Lens::parameters() const {
  const double* values = visit([](const auto& projection) { return projection.parameters(); });
  return Eigen::Map<const VecX>(values, size());
}

Lens Lens::with_parameters(const VecX& parameters) const {
  if (parameters.size() != size()) {
    throw Error("",
                fmt::format("{} takes {} parameters, not {}", model(), size(), parameters.size()),
                fmt::format("Give {}", fmt::join(parameter_names(), ", ")));
  }
  return visit([&]<class P>(const P&) { return Lens(Model{P(parameters.data())}); });
}

VecX Lens::lower_bounds() const {
  return collect(&LensParameter::lower);
}

VecX Lens::upper_bounds() const {
  return collect(&LensParameter::upper);
}

Lens::Prior Lens::prior() const {
  constexpr double kHeld = 1e-7;
  const VecX sigmas = collect(&LensParameter::prior_sigma);
  return {(sigmas.array() == 0).select(parameters(), 0), sigmas.cwiseMax(kHeld)};
}

int Lens::readable_size() const {
  return static_cast<int>(collect(&LensParameter::prior_sigma).array().isInf().count());
}

bool Lens::fits_kalibr() const {
  return visit([](const auto& projection) { return ShapeOf<decltype(projection)>::kFitsKalibr; });
}

double Lens::focal_length() const {
  Mat<2, 3> d_point = Mat<2, 3>::Zero();
  project(Vec3::UnitZ(), &d_point);
  return 0.5 * (d_point(0, 0) + d_point(1, 1));
}

std::optional<Vec2> Lens::project(const Vec3& point, Mat<2, 3>* d_point, MatX* d_parameters) const {
  if (d_parameters) d_parameters->resize(2, size());
  Vec2 pixel;
  project_all({&point, 1}, &pixel, d_point, d_parameters ? d_parameters->data() : nullptr);
  return std::isnan(pixel.x()) ? std::nullopt : std::optional(pixel);
}

void Lens::project_all(std::span<const Vec3> points, Vec2* pixels, Mat<2, 3>* d_points,
                       double* d_parameters) const {
  visit([&](const auto& projection) {
    project_each(projection, points, pixels, d_points, {d_parameters});
  });
}

std::optional<Vec3> Lens::unproject(const Vec2& pixel, Mat<3, 2>* d_pixel,
                                    MatX* d_parameters) const {
  Vec3 ray;
  if (!visit([&](const auto& projection) { return projection.unproject(pixel, ray); })) {
    return std::nullopt;
  }
  if (!d_pixel && !d_parameters) return ray;

  // Projection ignores the ray's length, so its pseudo-inverse lies in the sphere's tangent plane.
  Mat<2, 3> d_ray;
  if (!project(ray, &d_ray, d_parameters)) return std::nullopt;
  const Mat<3, 2> inverse = d_ray.transpose() * Mat2(d_ray * d_ray.transpose()).inverse();
  if (d_pixel) *d_pixel = inverse;
  if (d_parameters) *d_parameters = MatX(-inverse.lazyProduct(*d_parameters));
  return ray;
}

}  // namespace boresight::inline models
