#include "io/recordings/stamp_order.h"

#include <fmt/core.h>

#include <numeric>

#include "core/error.h"
#include "io/text/strings.h"

namespace boresight {

std::vector<std::size_t> ascending_places(std::span<const Stamp> stamps, const std::string& origin,
                                          Findings& findings) {
  std::vector<std::size_t> places(stamps.size());
  std::iota(places.begin(), places.end(), 0);
  const auto stamp_at = [&](std::size_t place) { return stamps[place]; };

  if (const auto step = std::ranges::is_sorted_until(stamps); step != stamps.end()) {
    findings.push_back(
        {"unsorted-stamps", Severity::kWarn,
         fmt::format(
             "{}: time runs backwards, first by {:.6g} s at stamp {}. The rows were sorted.",
             origin, to_seconds(step[-1] - step[0]), step[0]),
         "Rows that were only written out of order do no harm. If the clock was set during the "
         "recording, record again."});
    std::ranges::stable_sort(places, {}, stamp_at);
  }

  const auto repeat = std::ranges::adjacent_find(places, {}, stamp_at);
  if (repeat == places.end()) return places;
  const Stamp first_repeated = stamps[*repeat];
  const auto same_stamp = [&](std::size_t a, std::size_t b) { return stamps[a] == stamps[b]; };
  places.erase(std::unique(places.begin(), places.end(), same_stamp), places.end());
  const std::size_t repeats = stamps.size() - places.size();
  // Twice as many rows as stamps can come of writing each twice; more cannot.
  if (repeats > places.size()) {
    throw Error(origin, fmt::format("{} of its {} rows repeat a stamp", repeats, stamps.size()),
                "Export the stamps again, in whole nanoseconds; a spreadsheet rounds them");
  }
  findings.push_back({"repeated-stamps", Severity::kWarn,
                      fmt::format("{}: skipped {} with the stamp of an earlier one, first at {}.",
                                  origin, count_of(repeats, "row"), first_repeated),
                      "Check that the driver stamps each sample when it is taken."});
  return places;
}

void require_nanoseconds(std::span<const Stamp> stamps, const std::string& origin) {
  if (stamps.size() < 2) return;
  // No camera or IMU runs at 50 kHz.
  constexpr Stamp kShortestInterval = 20'000;
  const Stamp interval = (stamps.back() - stamps.front()) / (std::ssize(stamps) - 1);
  if (interval >= kShortestInterval) return;
  throw Error(origin, fmt::format("its stamps are {} apart, too close to be nanoseconds", interval),
              "Convert them to nanoseconds");
}

}  // namespace boresight
