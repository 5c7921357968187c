#include "io/telemetry/clock_fit.h"

#include <algorithm>
#include <cmath>

#include "io/text/stamps.h"
#include "math/statistics.h"

namespace boresight::io {
namespace {

double mean_of(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value;
  return sum / static_cast<double>(values.size());
}

double least_squares_slope(const std::vector<double>& x, const std::vector<double>& y) {
  const double mean_x = mean_of(x);
  double xx = 0;
  double xy = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    xx += (x[i] - mean_x) * (x[i] - mean_x);
    xy += (x[i] - mean_x) * y[i];
  }
  return xy / xx;
}

/// The median over pairs that lie a third of the marks apart, which a few bad ones do not move.
double robust_slope(const std::vector<double>& x, const std::vector<double>& y) {
  const std::size_t apart = std::max<std::size_t>(1, x.size() / 3);
  std::vector<double> slopes;
  for (std::size_t i = apart; i < x.size(); ++i)
    slopes.push_back((y[i] - y[i - apart]) / (x[i] - x[i - apart]));
  return median(slopes);
}

}  // namespace

ClockFit::ClockFit(std::span<const ClockMark> marks, Marks kind, double nominal_seconds)
    : origin_(marks.front().stamp), slope_(nominal_seconds) {
  std::vector<double> offsets;
  for (const ClockMark& mark : marks) {
    counts_.push_back(mark.count);
    offsets.push_back(to_seconds(mark.stamp - origin_));
  }
  if (marks.size() > 1)
    slope_ = (kind == Marks::kRough ? least_squares_slope : robust_slope)(counts_, offsets);
  for (std::size_t i = 0; i < marks.size(); ++i) offsets[i] -= slope_ * counts_[i];
  if (kind == Marks::kRough) {
    offsets_.assign(marks.size(), mean_of(offsets));
    return;
  }
  // A running median over some ten marks. A warming oscillator takes minutes to change its rate.
  constexpr std::ptrdiff_t kReach = 5;
  for (std::ptrdiff_t i = 0; i < std::ssize(offsets); ++i) {
    offsets_.push_back(median({offsets.begin() + std::max<std::ptrdiff_t>(0, i - kReach),
                               offsets.begin() + std::min(std::ssize(offsets), i + kReach + 1)}));
  }
}

Stamp ClockFit::operator()(double count) const {
  constexpr double kLongestSeconds = 1e9;
  const std::size_t after = std::ranges::upper_bound(counts_, count) - counts_.begin();
  double offset = offsets_[after == 0 ? 0 : after - 1];
  if (after > 0 && after < counts_.size()) {
    offset = std::lerp(offset, offsets_[after],
                       (count - counts_[after - 1]) / (counts_[after] - counts_[after - 1]));
  }
  return origin_ +
         to_nanoseconds(std::clamp(offset + slope_ * count, -kLongestSeconds, kLongestSeconds));
}

std::vector<Stamp> stamps_from_marks(std::span<const Stamp> times, Stamp period,
                                     std::span<const Stamp> frame_marks) {
  // Each mark's frame follows from the one before, so the two clocks may part by many frames.
  std::vector<ClockMark> marks{{0, frame_marks.front()}};
  Stamp time = times.front();
  for (const Stamp mark : frame_marks.subspan(1)) {
    const Stamp expected = time + (mark - marks.back().stamp);
    const Stamp nearest = times[nearest_place(times, expected)];
    if (nearest <= time || std::abs(nearest - expected) > period / 2) continue;
    time = nearest;
    marks.push_back({to_seconds(time - times.front()), mark});
  }
  const ClockFit clock(marks, ClockFit::Marks::kPrecise, 1);
  std::vector<Stamp> stamps;
  for (const Stamp frame : times) stamps.push_back(clock(to_seconds(frame - times.front())));
  return stamps;
}

}  // namespace boresight::io
