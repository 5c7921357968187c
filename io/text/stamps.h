#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"
#include "core/finding.h"
#include "core/stamp.h"

namespace boresight::io {

/// What tells a stamp's unit, and a rounded stamp from a whole one.
struct StampOptions {
  /// The interval between samples, over the one that is typical of the sensor. Units differ by
  /// factors of 1,000, so these leave room for a fast IMU and for snapshots.
  double min_relative_interval = 0.01;
  double max_relative_interval = 300;
  /// In seconds. Recorders write whole microseconds, so only a coarser stamp has lost digits.
  double usual_resolution = 2e-6;
  /// The share of samples that may have another's stamp. A driver repeats a stamp now and then;
  /// more than this is rounding, and the true times cannot be recovered.
  double max_coinciding = 0.1;
};
inline constexpr StampOptions kStampOptions;

/// The places in `stamps` to keep, so that they strictly ascend: the first of each stamp. Reports
/// those that were out of order, repeated or left at zero. Throws Error if so many that are not
/// `same` share a stamp that the stamps must have been rounded.
std::vector<std::size_t> ascending_places(
    std::span<const Stamp> stamps, const std::string& origin, Findings& findings,
    const std::function<bool(std::size_t, std::size_t)>& same);

/// The same for anything with a `stamp`. `same` tells whether one item is a copy of another.
template <class Item, class Same>
void put_in_order(std::vector<Item>& items, const std::string& origin, Findings& findings,
                  const Same& same) {
  std::vector<Stamp> stamps(items.size());
  std::ranges::transform(items, stamps.begin(), &Item::stamp);
  const std::vector<std::size_t> places =
      ascending_places(stamps, origin, findings,
                       [&](std::size_t a, std::size_t b) { return same(items[a], items[b]); });
  if (places.size() == items.size() && std::ranges::is_sorted(places)) return;
  std::vector<Item> ordered;
  ordered.reserve(places.size());
  for (const std::size_t place : places) ordered.push_back(std::move(items[place]));
  items = std::move(ordered);
}

Error coinciding_stamps(const std::string& origin, std::size_t repeats, std::size_t total);

/// The median interval between ascending stamps; at least a nanosecond.
Stamp usual_period(std::span<const Stamp> stamps);

/// The place of the nearest of some ascending stamps, of which there is at least one.
std::size_t nearest_place(std::span<const Stamp> stamps, Stamp stamp);

// Units of time are given in nanoseconds.

/// "s", "ms", "us" or "ns".
std::string_view stamp_unit_name(Stamp unit);
std::optional<Stamp> stamp_unit_named(std::string_view name);

/// The unit in which a number is a Unix time of this century, if there is one.
std::optional<Stamp> unix_time_unit(double value);

/// The unit of a stream's first stamps: the `stated` one if it gives a plausible rate, else the
/// one that their size and rate point to. With no `typical_hz`, the stated or usual one.
Stamp find_stamp_unit(std::span<const double> values, std::optional<Stamp> stated, Stamp usual,
                      double typical_hz);

}  // namespace boresight::io
