#include "io/text/stamps.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/catalogue/recordings.h"
#include "io/base/strings.h"
#include "math/statistics.h"

namespace boresight::io {
namespace {

/// Drivers leave a stamp at zero until their clock is set. A clock that starts at zero is no fault.
void drop_unset_stamps(std::span<const Stamp> stamps, std::vector<std::size_t>& places,
                       const std::string& origin, Findings& findings) {
  std::vector<Stamp> set(stamps.begin(), stamps.end());
  const std::size_t unset = std::erase(set, 0);
  if (unset == 0 || set.size() < 2) return;
  const auto [first, last] = std::ranges::minmax(set);
  const bool starts_at_zero =
      stamps.front() == 0 && first / 100 <= (last - first) / std::ssize(set);
  if (starts_at_zero || first < 0) return;
  std::erase_if(places, [&](std::size_t place) { return stamps[place] == 0; });
  findings.push_back(
      {rules::kUnsetStamps, Severity::kWarn,
       fmt::format("{}: skipped {} stamped zero.", origin, count_of(unset, "sample")),
       "Check that the driver stamps each sample when it is taken."});
}

struct TimeUnit {
  Stamp nanoseconds;
  std::array<std::string_view, 5> names;
};

constexpr std::array<TimeUnit, 4> kTimeUnits{{
    {1, {"ns", "nsec", "nanosec", "nanosecond", "nanoseconds"}},
    {1'000, {"us", "usec", "\u00B5s", "\u03BCs", "microseconds"}},
    {1'000'000, {"ms", "msec", "millis", "millisecond", "milliseconds"}},
    {1'000'000'000, {"s", "sec", "secs", "second", "seconds"}},
}};

}  // namespace

Error coinciding_stamps(const std::string& origin, std::size_t repeats, std::size_t total) {
  return {origin,
          fmt::format("{} of its {} samples have the stamp of another, so the stamps are rounded",
                      repeats, total),
          "Use the stamps as they were recorded, with all their digits; a spreadsheet rounds them"};
}

std::vector<std::size_t> ascending_places(
    std::span<const Stamp> stamps, const std::string& origin, Findings& findings,
    const std::function<bool(std::size_t, std::size_t)>& same) {
  std::vector<std::size_t> places(stamps.size());
  std::iota(places.begin(), places.end(), 0);
  const auto stamp_at = [&](std::size_t place) { return stamps[place]; };
  drop_unset_stamps(stamps, places, origin, findings);

  if (const auto step = std::ranges::is_sorted_until(places, {}, stamp_at); step != places.end()) {
    findings.push_back(
        {rules::kUnsortedStamps, Severity::kWarn,
         fmt::format(
             "{}: time runs backwards, first by {:.6g} s at stamp {}. The samples were sorted.",
             origin, to_seconds(stamps[step[-1]] - stamps[step[0]]), stamps[step[0]]),
         "Samples that were only written out of order do no harm. If the clock was set during the "
         "recording, record again."});
    std::ranges::stable_sort(places, {}, stamp_at);
  }

  const auto repeat = std::ranges::adjacent_find(places, {}, stamp_at);
  if (repeat == places.end()) return places;
  const Stamp first_repeated = stamps[*repeat];
  const std::size_t total = places.size();
  std::size_t unlike = 0;
  for (std::size_t i = 1; i < total; ++i) {
    if (stamps[places[i]] == stamps[places[i - 1]] && !same(places[i], places[i - 1])) ++unlike;
  }
  if (unlike > 1 &&
      static_cast<double>(unlike) > kStampOptions.max_coinciding * static_cast<double>(total))
    throw coinciding_stamps(origin, unlike, total);
  const auto same_stamp = [&](std::size_t a, std::size_t b) { return stamps[a] == stamps[b]; };
  places.erase(std::unique(places.begin(), places.end(), same_stamp), places.end());
  findings.push_back(
      {rules::kRepeatedStamps, Severity::kWarn,
       fmt::format("{}: skipped {} with the stamp of an earlier one, first at {}.", origin,
                   count_of(total - places.size(), "sample"), first_repeated),
       "Check that the driver stamps each sample when it is taken."});
  return places;
}

Stamp usual_period(std::span<const Stamp> stamps) {
  std::vector<double> intervals;
  for (std::size_t i = 1; i < stamps.size(); ++i)
    intervals.push_back(to_seconds(stamps[i] - stamps[i - 1]));
  return std::max<Stamp>(1, to_nanoseconds(median(intervals)));
}

std::size_t nearest_place(std::span<const Stamp> stamps, Stamp stamp) {
  const std::size_t after = std::ranges::lower_bound(stamps, stamp) - stamps.begin();
  if (after == 0) return 0;
  return after == stamps.size() || stamp - stamps[after - 1] <= stamps[after] - stamp ? after - 1
                                                                                      : after;
}

std::string_view stamp_unit_name(Stamp unit) {
  return std::ranges::find(kTimeUnits, unit, &TimeUnit::nanoseconds)->names.front();
}

std::optional<Stamp> stamp_unit_named(std::string_view name) {
  for (const TimeUnit& unit : kTimeUnits) {
    if (std::ranges::count(unit.names, name) > 0) return unit.nanoseconds;
  }
  return std::nullopt;
}

std::optional<Stamp> unix_time_unit(double value) {
  for (const TimeUnit& unit : kTimeUnits) {
    const double seconds = value * to_seconds(unit.nanoseconds);
    if (seconds > 1e9 && seconds < 4.1e9) return unit.nanoseconds;  // From 2001 to 2099.
  }
  return std::nullopt;
}

Stamp find_stamp_unit(std::span<const double> values, std::optional<Stamp> stated, Stamp usual,
                      double typical_hz) {
  if (typical_hz <= 0) return stated.value_or(usual);
  const std::optional<Stamp> by_size = unix_time_unit(median({values.begin(), values.end()}));
  std::vector<double> steps;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] != values[i - 1]) steps.push_back(std::abs(values[i] - values[i - 1]));
  }
  if (steps.empty()) return stated.value_or(by_size.value_or(usual));
  // The upper part, since samples that come in bursts are mostly close together.
  const double step = quantile(steps, steps.size() > 20 ? 0.9 : 0.5);
  const auto relative_interval = [&](Stamp unit) { return step * to_seconds(unit) * typical_hz; };
  const auto is_plausible = [&](std::optional<Stamp> unit) {
    return unit && relative_interval(*unit) > kStampOptions.min_relative_interval &&
           relative_interval(*unit) < kStampOptions.max_relative_interval;
  };
  const Stamp by_rate = std::ranges::min(kTimeUnits, {}, [&](const TimeUnit& unit) {
                          return std::abs(std::log(relative_interval(unit.nanoseconds)));
                        }).nanoseconds;
  if (stated && (is_plausible(stated) || stated == by_size)) return *stated;
  if (by_size == by_rate) return by_rate;
  if (is_plausible(usual) || usual == by_size) return usual;
  return is_plausible(by_size) ? *by_size : by_rate;
}

}  // namespace boresight::io
