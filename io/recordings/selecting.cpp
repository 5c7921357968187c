#include "io/recordings/selecting.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include <numeric>
#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

double usual_interval(const CameraStream& camera) {
  return to_seconds(usual_period(camera.stamps));
}

/// The first frame of each slot in time. Slots begin between the frames of `lead`, so that jitter
/// moves no frame into another.
void thin_frames(std::vector<std::size_t>& frames, CameraStream& camera, Stamp lead,
                 double lead_interval, double rate_hz) {
  if (rate_hz * usual_interval(camera) > 0.99) return;  // The camera is no faster, but for jitter.
  camera.is_thinned = true;
  double last_slot = -std::numeric_limits<double>::infinity();
  std::erase_if(frames, [&](std::size_t frame) {
    const double slot =
        std::floor((to_seconds(camera.stamps[frame] - lead) + 0.45 * lead_interval) * rate_hz);
    return !(slot > std::exchange(last_slot, slot));
  });
}

template <class Stream>
std::optional<std::size_t> find_stream(const std::vector<Stream>& streams, const std::string& name,
                                       bool is_bag) {
  for (std::size_t i = 0; i < streams.size(); ++i) {
    if (same_topic(streams[i].topic, name)) return i;
    if constexpr (std::is_same_v<Stream, ImuStream>) {
      if (!name.empty() && same_topic(streams[i].accel_topic, name)) return i;
    }
  }
  for (std::size_t i = 0; i < streams.size() && !is_bag; ++i) {
    const std::string label = std::filesystem::path(streams[i].origin).stem();
    if (('/' + name + '/').find('/' + label + '/') != std::string::npos) return i;
  }
  for (std::size_t i = 0; i < streams.size(); ++i) {
    if (streams[i].name == name) return i;
  }
  return std::nullopt;
}

template <class Stream>
void keep_streams(std::vector<Stream>& streams, const std::vector<std::size_t>& places) {
  if (places.empty()) return;
  std::vector<Stream> kept;
  for (const std::size_t place : places) {
    if (std::ranges::count(places, place) > 1) {
      throw Error(streams[place].origin, "this stream is chosen twice", "Name each topic once");
    }
    kept.push_back(std::move(streams[place]));
  }
  streams = std::move(kept);
}

CameraStream half_of(const CameraStream& whole, int side) {
  CameraStream half = whole;
  half.size.width /= 2;
  half.topic.clear();
  half.origin += side == 0 ? " (left half)" : " (right half)";
  half.open_images = [open_whole = whole.open_images, side] {
    return [read = open_whole(), side](std::size_t frame) {
      const cv::Mat image = read(frame);
      return image.colRange(side * (image.cols / 2), (side + 1) * (image.cols / 2)).clone();
    };
  };
  return half;
}

}  // namespace

void cut_recording(Recording& recording, const RecordingSelection& selection) {
  if (!selection.from_s && !selection.to_s && !selection.rate_hz) return;
  Stamp start = std::numeric_limits<Stamp>::max();
  for (const CameraStream& camera : recording.cameras) {
    if (!camera.timed) {
      throw Error(camera.origin, "its images have no stamps to cut by",
                  "Leave out " + setting("from") + ", " + setting("to") + " and " +
                      setting("rate") + ", and name the images that you want");
    }
    start = std::min(start, camera.stamps.front());
  }
  for (const ImuStream& imu : recording.imus) start = std::min(start, imu.samples.front().stamp);

  const auto is_outside = [&](Stamp stamp) {
    return (selection.from_s && stamp - start < to_nanoseconds(*selection.from_s)) ||
           (selection.to_s && stamp - start > to_nanoseconds(*selection.to_s));
  };
  const auto nothing_left = [&](const std::string& origin, Stamp first, Stamp last) {
    return Error(origin,
                 fmt::format("nothing is left of it, as it runs from {:.6g} s to {:.6g} s",
                             to_seconds(first - start), to_seconds(last - start)),
                 "Give " + setting("from") + " and a later " + setting("to") +
                     " in seconds since the recording began");
  };
  std::optional<std::pair<Stamp, double>> lead;
  for (CameraStream& camera : recording.cameras) {
    std::vector<std::size_t> frames;
    for (std::size_t i = 0; i < camera.stamps.size(); ++i) {
      if (!is_outside(camera.stamps[i])) frames.push_back(i);
    }
    if (frames.empty())
      throw nothing_left(camera.origin, camera.stamps.front(), camera.stamps.back());
    if (!lead) lead = {camera.stamps[frames.front()], usual_interval(camera)};
    if (selection.rate_hz)
      thin_frames(frames, camera, lead->first, lead->second, *selection.rate_hz);
    camera.keep_frames(std::move(frames));
  }
  for (ImuStream& imu : recording.imus) {
    const Stamp first = imu.samples.front().stamp;
    const Stamp last = imu.samples.back().stamp;
    std::erase_if(imu.samples, [&](const ImuSample& sample) { return is_outside(sample.stamp); });
    if (imu.samples.size() < 2) throw nothing_left(imu.origin, first, last);
  }
}

void thin_videos(Recording& recording) {
  // A short or a small video is quick anyway, and its few or coarse corners gain from every frame.
  constexpr std::size_t kLeastKept = 400;
  constexpr int kLeastPixels = 1280 * 720;
  double slowest = INFINITY;
  std::size_t stride = std::numeric_limits<std::size_t>::max();
  for (const CameraStream& camera : recording.cameras) {
    if (camera.key_frames.empty() || !camera.timed || camera.stamps.size() < 2 ||
        camera.size.width * camera.size.height < kLeastPixels)
      return;
    slowest = std::min(slowest, 1 / usual_interval(camera));
    stride = std::min(stride, camera.stamps.size() / kLeastKept);
  }
  // A twentieth more, for 59.94 Hz and for stamps that are rounded to milliseconds.
  const double most = 1.05 * slowest / rules::kThinnedFrames.warn;
  if (recording.cameras.empty() || most < 2 || stride < 2) return;
  const double rate = slowest / std::min(std::floor(most), static_cast<double>(stride));
  const Stamp lead = recording.cameras.front().stamps.front();
  const double lead_interval = usual_interval(recording.cameras.front());
  for (CameraStream& camera : recording.cameras) {
    std::vector<std::size_t> frames(camera.stamps.size());
    std::iota(frames.begin(), frames.end(), 0);
    thin_frames(frames, camera, lead, lead_interval, rate);
    recording.findings.push_back(
        {rules::kThinnedFrames, Severity::kInfo,
         fmt::format("Of {}'s {} frames, {} were used, which is {:.0f} a second. More would show "
                     "the board in nearly the same places.",
                     camera.name, camera.stamps.size(), frames.size(), rate),
         fmt::format("To use them all, set {} to {:.0f}.", setting("rate"),
                     std::ceil(1 / usual_interval(camera)))});
    camera.keep_frames(std::move(frames));
  }
}

bool same_topic(std::string_view a, std::string_view b) {
  return a.substr(a.starts_with('/') ? 1 : 0) == b.substr(b.starts_with('/') ? 1 : 0);
}

void choose_streams(Recording& recording, std::span<const std::string> names,
                    const std::filesystem::path& input) {
  const bool is_bag = !recording.topics.empty();
  std::vector<std::size_t> cameras;
  std::vector<std::size_t> imus;
  for (const std::string& name : names) {
    const auto topic = std::ranges::find_if(
        recording.topics, [&](const TopicCount& t) { return same_topic(t.name, name); });
    if (const auto camera = find_stream(recording.cameras, name, is_bag)) {
      cameras.push_back(*camera);
    } else if (const auto imu = find_stream(recording.imus, name, is_bag)) {
      // Both halves of one IMU may be named.
      const bool is_halved = !recording.imus[*imu].accel_topic.empty();
      if (!is_halved || std::ranges::count(imus, *imu) == 0) imus.push_back(*imu);
    } else if (topic == recording.topics.end()) {
      throw Error(input, fmt::format("it has no topic '{}'", name),
                  "Choose among " + list_topics(recording));
    } else if (!topic->is_usable_kind) {
      throw Error(input, fmt::format("its topic {} is of type '{}'", topic->name, topic->type),
                  "Choose topics of images, IMU samples or poses; 'boresight inspect' lists them");
    }
  }
  keep_streams(recording.cameras, cameras);
  keep_streams(recording.imus, imus);
}

std::string list_topics(const Recording& recording) {
  constexpr std::size_t kMostListed = 12;
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  };
  for (const CameraStream& camera : recording.cameras) add(camera.topic);
  for (const ImuStream& imu : recording.imus) add(imu.topic);
  for (const bool usable : {true, false}) {
    for (const TopicCount& topic : recording.topics) {
      if (topic.is_usable_kind == usable) add(topic.name);
    }
  }
  if (names.size() > kMostListed) {
    names[kMostListed - 1] = fmt::format("and {} more", names.size() - kMostListed + 1);
    names.resize(kMostListed);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

void split_side_by_side(Recording& recording, bool asked) {
  std::vector<CameraStream> halves;
  for (const CameraStream& camera : recording.cameras) {
    const auto [width, height] = camera.size;
    if (!asked) {
      if (!camera.has_images() || width < rules::kWideImages.warn * height) continue;
      recording.findings.push_back(
          {rules::kWideImages, Severity::kInfo,
           fmt::format("{}: its images are {} x {}, as wide as two cameras' would be.",
                       camera.origin, width, height),
           "If each holds a left and a right view, add " + setting("side-by-side") + "."});
      continue;
    }
    if (!camera.has_images() || width % 2 != 0) {
      throw Error(camera.origin,
                  camera.has_images()
                      ? fmt::format("its images are {} pixels wide, which is not two halves", width)
                      : "it holds no images to split",
                  "Leave out " + setting("side-by-side"));
    }
    for (const int side : {0, 1}) halves.push_back(half_of(camera, side));
  }
  if (asked) recording.cameras = std::move(halves);
}

}  // namespace boresight::io
