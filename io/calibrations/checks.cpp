#include "io/calibrations/checks.h"

#include <fmt/format.h>

#include <cmath>

#include "core/error.h"
#include "io/base/strings.h"
#include "math/lie/so3.h"

namespace boresight::io {

/// Admits numbers that were rounded to three places.
constexpr double kRoundingOfRotations = 3e-3;

void Blamed::fail(const std::string& cause, const std::string& remedy) const {
  if (node_) node_->fail(cause, remedy);
  throw Error(place_, cause, remedy);
}

std::optional<ImageSize> parse_image_size(std::string_view text) {
  const std::size_t cross = text.find_first_of("xX");
  if (cross == std::string_view::npos) return std::nullopt;
  const auto side = [](std::string_view digits) {
    const std::int64_t value = parse_integer(trim(digits)).value_or(0);
    return value > 0 && value <= kLongestImageSide ? static_cast<int>(value) : 0;
  };
  const ImageSize size{side(text.substr(0, cross)), side(text.substr(cross + 1))};
  return size.width > 0 && size.height > 0 ? std::optional(size) : std::nullopt;
}

Lens checked_lens(const Blamed& place, std::string_view model, const VecX& parameters) {
  Lens lens(model, parameters);
  const VecX lower = lens.lower_bounds();
  const VecX upper = lens.upper_bounds();
  for (int i = 0; i < lens.size(); ++i) {
    const double value = parameters[i];
    const bool is_focal_length = i < 2;
    if (!std::isfinite(value) || value < lower[i] || value > upper[i] ||
        (is_focal_length && value <= 0)) {
      place.fail(
          fmt::format("{} cannot be {} in a {} lens", lens.parameter_names()[i], value, model),
          "Check the model's name and the order of the numbers");
    }
  }
  return lens;
}

Lens read_keyed_lens(const YamlNode& node, std::string_view model,
                     const std::vector<std::string>& keys) {
  VecX parameters(keys.size());
  for (int i = 0; i < parameters.size(); ++i) parameters[i] = node[keys[i]].number();
  return checked_lens(node, model, parameters);
}

Mat3 checked_rotation(const Blamed& place, const Mat3& matrix) {
  Mat3 R = so3::nearest(matrix);
  if (!((R - matrix).norm() < kRoundingOfRotations)) {
    place.fail("it holds a matrix that should be a rotation, and is not",
               "Check it for a slip or a wrong sign, and give at least four decimal places");
  }
  return R;
}

Mat3 checked_quaternion(const Blamed& place, const Vec<4>& xyzw) {
  if (!(std::abs(xyzw.norm() - 1) < kRoundingOfRotations)) {
    place.fail(fmt::format("its quaternion's length is {:.4g}, not 1", xyzw.norm()),
               "Check it for a slip, and give at least four decimal places");
  }
  return so3::from_quaternion(xyzw);
}

std::vector<int> read_overlaps(const YamlNode& node, std::string_view key, std::size_t cameras) {
  std::vector<int> overlaps;
  if (const auto list = node.find(key)) {
    for (const YamlNode& item : list->items()) {
      // People cut cameras out of a file, and leave this list as it was.
      const int other = item.integer(0, 1'000'000);
      if (static_cast<std::size_t>(other) < cameras) overlaps.push_back(other);
    }
  }
  return overlaps;
}

}  // namespace boresight::io
