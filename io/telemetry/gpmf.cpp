#include "io/telemetry/gpmf.h"

#include <algorithm>
#include <cmath>

#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/telemetry/clock_fit.h"

namespace boresight::io {
namespace {

/// The matrix from stored channels to X, Y, Z. In "XzY" the second channel is minus Z.
Mat3 axes_from_order(std::string_view order) {
  Mat3 to_xyz = Mat3::Zero();
  const std::string lower = to_lower(order);
  if (lower.size() != 3 || !std::ranges::is_permutation(lower, std::string_view("xyz")))
    throw Malformed("its channel order " + in_quotes(order) + " is not one");
  for (int i = 0; i < 3; ++i) to_xyz(lower[i] - 'x', i) = order[i] == lower[i] ? -1 : 1;
  return to_xyz;
}

/// Of the models that do not state it. HERO5 calls itself "Camera".
std::string_view stored_order_of(std::string_view model) {
  if (mentions_any(model, {"hero6"})) return "YxZ";
  return mentions_any(model, {"fusion"}) ? "yXZ" : "ZXY";
}

bool is_inertial(std::string_view key) {
  return key == "GYRO" || key == "ACCL";
}

bool has_imu_stream(const GpmfItem& device) {
  FieldCursor streams = gpmf_items(device.body);
  while (const std::optional<GpmfItem> stream = next_gpmf_item(streams)) {
    FieldCursor items = gpmf_items(stream->is_nested() ? stream->body : "");
    while (const std::optional<GpmfItem> item = next_gpmf_item(items)) {
      if (is_inertial(item->key)) return true;
    }
  }
  return false;
}

std::string_view body_of(const GpmfItem& device, std::string_view key) {
  FieldCursor items = gpmf_items(device.body);
  while (const std::optional<GpmfItem> item = next_gpmf_item(items)) {
    if (item->key == key) return item->body;
  }
  return {};
}

double gpmf_counter(const GpmfItem& item) {
  constexpr double kLargest = 1e14;  // Three years of microseconds.
  const double value = item.numbers().front();
  if (!(value >= 0 && value < kLargest)) throw Malformed("a count or a stamp is out of range");
  return value;
}

}  // namespace

/// The items that come before a stream's samples.
struct GpmfReader::Description {
  std::vector<double> scales{1};
  std::optional<double> total;
  std::optional<Stamp> stamp;
  std::string stored_order;
  std::string intended_order = "ZXY";
  std::vector<double> to_intended;

  void add(const GpmfItem& item) {
    if (item.key == "SCAL") scales = item.numbers();
    if (item.key == "TSMP") total = gpmf_counter(item);
    if (item.key == "STMP") stamp = 1000 * static_cast<Stamp>(gpmf_counter(item));
    if (item.key == "ORIN") stored_order = item.text();
    if (item.key == "ORIO") intended_order = item.text();
    if (item.key == "MTRX") to_intended = item.numbers();
  }

  Mat3 to_xyz(std::string_view model) const {
    if (!stored_order.empty()) return axes_from_order(stored_order);
    if (to_intended.size() != 9) return axes_from_order(stored_order_of(model));
    return axes_from_order(intended_order) * Mat3(to_intended.data()).transpose();
  }
};

void GpmfReader::add_setting(const GpmfItem& item) {
  if (item.key == "SROT" && item.elements > 0) readout_ms_ = item.numbers().front();
  for (const std::string_view key : {"EISE", "EISA", "VFOV"}) {
    if (item.key == key) settings_[std::string(key)] = item.text();
  }
}

void GpmfReader::add_settings(std::string_view bytes) {
  // They stand alone, or in a device, or in one of its streams.
  const auto add_items = [&](const auto& self, std::string_view body, int depth) -> void {
    FieldCursor items = gpmf_items(body);
    while (const std::optional<GpmfItem> item = next_gpmf_item(items)) {
      if (!item->is_nested()) add_setting(*item);
      if (item->is_nested() && depth < 2) self(self, item->body, depth + 1);
    }
  };
  try {
    add_items(add_items, bytes, 0);
  } catch (const Malformed&) {
    return;  // The samples do not depend on them.
  }
}

void GpmfReader::add_payload(std::string_view bytes, Stamp time, Stamp duration) {
  FieldCursor devices = gpmf_items(bytes);
  while (const std::optional<GpmfItem> device = next_gpmf_item(devices)) {
    if (device->key != "DEVC") continue;
    const std::string id(body_of(*device, "DVID"));
    const std::string name = GpmfItem{.body = body_of(*device, "DVNM")}.text();
    const bool has_imu = has_imu_stream(*device);
    if (!device_id_ && has_imu) std::tie(device_id_, model_) = std::pair(id, name);
    if (device_id_ == id) {
      add_device(*device, time, duration);
    } else if (has_imu && other_imus_.size() < limits::kTopics &&
               std::ranges::count(other_imus_, name) == 0) {
      other_imus_.push_back(name);
    }
  }
}

void GpmfReader::add_device(const GpmfItem& device, Stamp time, Stamp duration) {
  FieldCursor streams = gpmf_items(device.body);
  while (const std::optional<GpmfItem> stream = next_gpmf_item(streams)) {
    Description description;
    FieldCursor items = gpmf_items(stream->is_nested() ? stream->body : "");
    while (const std::optional<GpmfItem> item = next_gpmf_item(items)) {
      if (item->elements == 0) continue;
      description.add(*item);
      add_setting(*item);
      if (is_inertial(item->key) || item->key == "SHUT" || item->key == "CORI")
        add_samples(*item, description, time, duration);
    }
  }
}

void GpmfReader::add_samples(const GpmfItem& item, const Description& description, Stamp time,
                             Stamp duration) {
  std::vector<double> values = item.numbers();
  const std::size_t channels = values.size() / item.elements;
  if (is_inertial(item.key) ? channels != 3 : item.key == "SHUT" && channels != 1)
    throw Malformed("its item " + in_quotes(item.key) + " has the wrong number of channels");
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] /=
        description.scales[i % std::max<std::size_t>(1, channels) % description.scales.size()];
    if (!std::isfinite(values[i])) throw Malformed("a value is not a number");
  }
  if (is_inertial(item.key)) {
    const Mat3 to_xyz = description.to_xyz(model_);
    for (std::size_t i = 0; i < 3 * item.elements; i += 3) {
      Eigen::Map<Vec3> sample(&values[i]);
      sample = Vec3(to_xyz * sample);
      if (!is_measurement(sample)) throw Malformed("a value is not a number");
    }
  }
  values.resize(item.key == "CORI" ? 0 : channels * item.elements);

  Stream& stream = streams_[std::string(item.key)];
  if (stream.values.size() > 3 * limits::kTrackSamples) throw Malformed("it has too many samples");
  Run run{0, item.elements, description.stamp, time, duration};
  if (run.stamp) *run.stamp += stream.stamp_shift;
  const auto count = static_cast<double>(run.count);
  if (!stream.runs.empty()) {
    const Run& last = stream.runs.back();
    // TSMP tells of samples that were lost between payloads.
    const double lost = description.total ? *description.total - stream.total - count : 0;
    run.first = last.first + static_cast<double>(last.count) + std::max(0.0, lost);
    if (run.stamp && last.stamp && *run.stamp <= *last.stamp) {
      if (time <= last.time) throw Malformed("its time runs backwards");
      const Stamp continued = *last.stamp + (time - last.time);
      stream.stamp_shift += continued - *run.stamp;
      run.stamp = continued;
    }
  }
  stream.total = description.total.value_or(stream.total + count);
  stream.runs.push_back(run);
  stream.values.insert(stream.values.end(), values.begin(), values.end());
}

bool GpmfReader::Stream::is_stamped() const {
  return !runs.empty() &&
         std::ranges::all_of(runs, [](const Run& run) { return run.stamp.has_value(); });
}

std::vector<Stamp> GpmfReader::Stream::stamps(bool by_own_clock) const {
  if (runs.empty()) return {};
  std::vector<ClockMark> marks;
  // A payload's first sample lies half a period after its start, on average.
  for (const Run& run : runs)
    marks.push_back(by_own_clock ? ClockMark{run.first, run.stamp.value_or(0)}
                                 : ClockMark{run.first - 0.5, run.time});
  // The sensors start a little after the video, so the first payload is short of samples.
  if (!by_own_clock && marks.size() > 3) marks.erase(marks.begin());
  const ClockFit clock(marks, by_own_clock ? ClockFit::Marks::kPrecise : ClockFit::Marks::kRough,
                       to_seconds(runs[0].duration) / static_cast<double>(runs[0].count));
  std::vector<Stamp> all;
  for (const Run& run : runs) {
    for (std::size_t i = 0; i < run.count; ++i)
      all.push_back(clock(run.first + static_cast<double>(i)));
  }
  return all;
}

std::vector<Reading> GpmfReader::Stream::readings(bool by_own_clock) const {
  std::vector<Reading> all;
  for (const Stamp stamp : stamps(by_own_clock))
    all.push_back({stamp, Vec3(&values[3 * all.size()])});
  return all;
}

Telemetry GpmfReader::finish() const {
  const Stream none;
  const auto stream = [&](const char* key) -> const Stream& {
    const auto found = streams_.find(key);
    return found == streams_.end() ? none : found->second;
  };
  const auto setting = [&](const char* key) {
    const auto found = settings_.find(key);
    return found == settings_.end() ? std::string() : found->second;
  };
  const Stream& shutter = stream("SHUT");
  const Stream& frames = stream("CORI").is_stamped() ? stream("CORI") : shutter;
  const bool by_own_clock =
      frames.is_stamped() && stream("GYRO").is_stamped() && stream("ACCL").is_stamped();
  Telemetry telemetry{.source = "GPMF track",
                      .gyro = stream("GYRO").readings(by_own_clock),
                      .accel = stream("ACCL").readings(by_own_clock),
                      .is_loosely_timed = !by_own_clock,
                      .topic = kGoProImuTopic,
                      .other_imus = other_imus_};
  if (by_own_clock) {
    for (const Run& run : frames.runs) telemetry.frame_marks.push_back(run.stamp.value_or(0));
  }
  CaptureNotes& notes = telemetry.notes;
  if (!by_own_clock || shutter.is_stamped()) {
    for (const Stamp stamp : shutter.stamps(by_own_clock))
      notes.exposures.push_back({stamp, shutter.values[notes.exposures.size()]});
  }
  notes.mark = ExposureMark::kSteadyStart;
  notes.readout = 1e-3 * readout_ms_;
  if (setting("EISE") == "Y")
    notes.stabilisation = setting("EISA").empty() ? "EIS" : setting("EISA");
  if (setting("VFOV") == "S") notes.stretched_mode = "SuperView";
  if (setting("VFOV") == "H") notes.stretched_mode = "HyperView";
  return telemetry;
}

}  // namespace boresight::io
