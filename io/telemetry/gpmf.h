#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/telemetry/gpmf_items.h"
#include "io/telemetry/telemetry.h"

namespace boresight::io {

/// Gathers a GoPro's telemetry from its payloads, which cover about a second each. The readings
/// are in the camera's own X, Y, Z, whatever order the model stores them in.
class GpmfReader {
 public:
  /// The camera's settings, from the movie's user data. What is damaged there is passed over.
  void add_settings(std::string_view bytes);

  /// `time` is where the payload begins in the video. Throws Malformed; what was added before
  /// the fault stays.
  void add_payload(std::string_view bytes, Stamp time, Stamp duration);

  Telemetry finish() const;

 private:
  /// One payload's samples of one stream.
  struct Run {
    double first = 0;  ///< The first one's number since the recording began.
    std::size_t count = 0;
    std::optional<Stamp> stamp;  ///< The first one's, on the camera's clock.
    Stamp time = 0;
    Stamp duration = 0;
  };
  struct Stream {
    std::vector<Run> runs;
    std::vector<double> values;
    double total = 0;       ///< The last TSMP.
    Stamp stamp_shift = 0;  ///< For a clock that began again with a chapter.

    bool is_stamped() const;
    std::vector<Stamp> stamps(bool by_own_clock) const;
    std::vector<Reading> readings(bool by_own_clock) const;
  };
  struct Description;

  void add_device(const GpmfItem& device, Stamp time, Stamp duration);
  void add_samples(const GpmfItem& item, const Description& description, Stamp time,
                   Stamp duration);
  void add_setting(const GpmfItem& item);

  std::optional<std::string> device_id_;  ///< Of the first device that has an IMU.
  std::string model_;
  std::map<std::string, Stream, std::less<>> streams_;
  std::vector<std::string> other_imus_;
  std::map<std::string, std::string, std::less<>> settings_;
  double readout_ms_ = 0;
};

}  // namespace boresight::io
