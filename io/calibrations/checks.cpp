#include "io/calibrations/checks.h"

#include <fmt/core.h>

namespace boresight {

Lens checked_lens(const YamlNode& node, std::string_view model, const VecX& parameters) {
  Lens lens(model, parameters);
  const VecX lower = lens.lower_bounds();
  const VecX upper = lens.upper_bounds();
  for (int i = 0; i < lens.size(); ++i) {
    const double value = parameters[i];
    const bool is_focal_length = i < 2;
    if (value < lower[i] || value > upper[i] || (is_focal_length && value <= 0)) {
      node.fail(
          fmt::format("{} cannot be {} in a {} lens", lens.parameter_names()[i], value, model),
          "Check the model's name and the order of the numbers");
    }
  }
  return lens;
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

}  // namespace boresight
