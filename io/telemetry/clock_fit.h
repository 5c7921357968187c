#pragma once

#include <span>
#include <vector>

#include "core/stamp.h"

namespace boresight::io {

/// A device's word that `count`, of samples or of another clock's seconds, was reached at `stamp`.
struct ClockMark {
  double count = 0;
  Stamp stamp = 0;
};

/// The stamp of any count, from marks at some of them.
class ClockFit {
 public:
  enum class Marks {
    /// Good to some microseconds, but for a few. The fit follows a rate that changes slowly.
    kPrecise,
    /// Each is off by a sample or more, so nothing but a least-squares line can be known.
    kRough,
  };

  /// The marks' counts ascend strictly, and there is at least one. With only one, each count is
  /// `nominal_seconds` long.
  ClockFit(std::span<const ClockMark> marks, Marks kind, double nominal_seconds);

  Stamp operator()(double count) const;

 private:
  Stamp origin_;
  double slope_;  ///< Seconds for each count.
  std::vector<double> counts_;
  std::vector<double>
      offsets_;  ///< At `counts_`: the seconds since the origin, less slope * count.
};

/// The stamps of a video's frames on a device's clock, from their `times` in the video and the
/// stamps that the device gave to the first frame and to some later ones.
std::vector<Stamp> stamps_from_marks(std::span<const Stamp> times, Stamp period,
                                     std::span<const Stamp> frame_marks);

}  // namespace boresight::io
