#include "report/numbers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace boresight::report {

std::string with_decimals(double value, int decimals) {
  if (!std::isfinite(value)) return "–";
  if (std::abs(value) >= 1e15) return fmt::format("{:.3e}", value);
  const std::string text = fmt::format("{:.{}f}", value, decimals);
  const bool is_zero = text.find_first_of("123456789") == std::string::npos;
  return is_zero && text.front() == '-' ? text.substr(1) : text;
}

std::string with_digits(double value, int digits) {
  if (value == 0 || !std::isfinite(value)) return with_decimals(value, 0);
  const int exponent = static_cast<int>(std::floor(std::log10(std::abs(value))));
  if (exponent < -6 || exponent >= 9) return fmt::format("{:.{}e}", value, digits - 1);
  return with_decimals(value, std::max(0, digits - 1 - exponent));
}

std::string with_commas(std::size_t count) {
  std::string text = std::to_string(count);
  for (auto place = std::ssize(text) - 3; place > 0; place -= 3) text.insert(place, 1, ',');
  return text;
}

}  // namespace boresight::report
