#include "report/plot/axis.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/numbers.h"

namespace boresight::report {

void Range::include(double value) {
  if (!std::isfinite(value)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

Range Range::drawable() const {
  constexpr double kHuge = 1e100;
  if (!(low <= high)) return {0, 1};
  const Range bounded{std::clamp(low, -kHuge, kHuge), std::clamp(high, -kHuge, kHuge)};
  const double size = std::max(std::abs(bounded.low), std::abs(bounded.high));
  if (size < 1 / kHuge) return {0, 1};
  if (bounded.span() > 1e-12 * size) return bounded;
  return {bounded.low - 0.1 * size, bounded.high + 0.1 * size};
}

double round_up(double value) {
  const double power = std::pow(10, std::floor(std::log10(value)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= value * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

std::vector<Tick> round_ticks(const Range& range, double intervals) {
  const double step = round_up(range.span() / intervals);
  const auto exponent = [](double value) {
    return static_cast<int>(std::floor(std::log10(value) + 1e-9));
  };
  const int last_digit = exponent(step);
  const int first_digit = exponent(std::max({std::abs(range.low), std::abs(range.high), step}));
  const bool plain = first_digit > -5 && first_digit < 6;

  std::vector<Tick> ticks;
  for (double i = std::ceil(range.low / step - 1e-9); i <= range.high / step + 1e-9; ++i) {
    const double value = std::abs(i * step);
    const std::string digits = i == 0 ? "0"
                               : plain
                                   ? with_decimals(value, std::max(0, -last_digit))
                                   : fmt::format("{:.{}g}", value, first_digit - last_digit + 1);
    ticks.push_back({i * step, (i < 0 ? "−" : "") + digits});
  }
  return ticks;
}

}  // namespace boresight::report
