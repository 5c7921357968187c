#include "io/calibrations/lens_names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>

#include "io/base/strings.h"

namespace boresight::io {
namespace {

/// Models of one family differ only in how many distortion coefficients end their parameters.
std::string_view lens_family(std::string_view model) {
  if (model == kPinholeModel || model.starts_with(kRadtanModel)) return kPinholeModel;
  return model == "omni-radtan" ? "omni-none" : model;
}

}  // namespace

std::string_view name_in(std::span<const LensName> table, const Lens& lens) {
  const auto row = std::ranges::find(table, lens.model(), &LensName::model);
  if (row == table.end()) throw std::logic_error("a writer was given a lens that it cannot hold");
  return row->name;
}

std::string_view model_in(std::span<const LensName> table, const YamlNode& node) {
  const std::string name = node.text();
  std::vector<std::string_view> known;
  for (const LensName& row : table) {
    if (to_lower(row.name) == to_lower(name)) return row.model;
    if (std::ranges::count(known, row.name) == 0) known.push_back(row.name);
  }
  node.fail("Boresight cannot hold the lens model " + in_quotes(name),
            fmt::format("Use a calibration with one of {}", fmt::join(known, ", ")));
}

std::vector<std::string_view> parameter_names_of(std::string_view model) {
  return Lens::starts(model, 1, Vec2::Zero()).front().parameter_names();
}

std::optional<Lens> exactly_as(std::string_view model, const Lens& lens) {
  const VecX from = lens.parameters();
  VecX to = VecX::Zero(std::ssize(parameter_names_of(model)));
  if (lens_family(model) == lens_family(lens.model())) {
    const Eigen::Index common = std::min(from.size(), to.size());
    if (!from.tail(from.size() - common).isZero(0)) return std::nullopt;
    to.head(common) = from.head(common);
    return Lens(model, to);
  }
  if (lens.model() != "omni-none" || (model != "eucm-none" && model != "ds-none")) {
    return std::nullopt;
  }
  const double xi = from[4];
  const double alpha = xi / (1 + xi);
  to << from.head<2>() / (1 + xi), from.segment<2>(2),
      model == "ds-none" ? Vec2(0, alpha) : Vec2(alpha, 1);
  return Lens(model, to);
}

Lens without_unused_coefficients(const Lens& lens) {
  if (lens.model() == kPinholeModel) return lens;
  return exactly_as(kRadtanModel, lens).value_or(exactly_as(kRadtan5Model, lens).value_or(lens));
}

}  // namespace boresight::io
