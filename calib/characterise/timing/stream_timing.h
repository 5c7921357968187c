#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/finding.h"
#include "core/stamp.h"

namespace boresight::calib {

struct Gap {
  Stamp start = 0;  ///< Of the last sample before it.
  double seconds = 0;
  std::size_t missing = 0;
};

/// What a stream's stamps say of its clock. Times are in seconds.
struct StreamTiming {
  enum class Pattern {
    kSteady,
    kBursts,     ///< Stamped in bunches, as they arrived.
    kIrregular,  ///< Snapshots, or too few to tell.
  };

  std::size_t count = 0;
  double duration = 0;
  Pattern pattern = Pattern::kIrregular;
  double rate_hz = 0;  ///< At which samples are taken, the missing ones too.
  /// The RMS distance of the stamps from an even clock's ticks, over stretches of 400.
  double unevenness = 0;
  /// The same, but without a rate that changes smoothly, as it does under automatic exposure.
  double jitter = 0;
  double burst_size = 1;  ///< Samples in a bunch, on average.
  std::vector<Gap> gaps;

  std::size_t missing() const;
  double longest_gap() const;
};

/// The stamps must strictly ascend.
StreamTiming find_timing(std::span<const Stamp> stamps);

/// From each of a stream's stamps to the nearest of another's, where they overlap.
struct Asynchrony {
  std::size_t count = 0;
  double offset = 0;       ///< The median: positive if the stream is stamped later.
  double spread = 0;       ///< Half the range of the middle 90 %.
  bool is_locked = false;  ///< The offset stays put, as with a shared trigger or a shared stamp.
};
/// Each stamp that has one of the other's nearby, with the seconds by which it is later.
std::vector<std::pair<Stamp, double>> offsets_to_nearest(std::span<const Stamp> stamps,
                                                         std::span<const Stamp> reference);

Asynchrony find_asynchrony(std::span<const Stamp> stamps, std::span<const Stamp> reference);

Findings diagnose_camera_timing(const std::string& name, const StreamTiming& timing);
Findings diagnose_imu_timing(const std::string& name, const StreamTiming& timing);

}  // namespace boresight::calib
