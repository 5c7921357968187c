#include "jobs/live/playback.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace boresight::jobs {
namespace {

/// Frames within a millisecond come from one trigger.
constexpr Stamp kTogether = 1'000'000;
/// A longer gap in a recording is cut to this, so that the window does not seem to hang.
constexpr Stamp kLongestPause = 500'000'000;
constexpr Stamp kNoFrame = std::numeric_limits<Stamp>::max();

}  // namespace

Playback::Playback(io::Recording recording, bool as_if_live)
    : as_if_live_(as_if_live), places_(recording.cameras.size()) {
  continue_in(std::move(recording));
}

void Playback::continue_in(io::Recording longer) {
  recording_ = std::move(longer);
  for (std::size_t i = 0; i < places_.size(); ++i) {
    const io::CameraStream& camera = recording_.cameras[i];
    Place& place = places_[i];
    place.images = camera.has_images() ? std::make_unique<io::ImageCursor>(camera) : nullptr;
    place.next_frame =
        std::ranges::upper_bound(camera.stamps, place.last_played) - camera.stamps.begin();
  }
}

std::size_t Playback::frames_left() const {
  std::size_t most = 0;
  for (std::size_t i = 0; i < places_.size(); ++i)
    most = std::max(most, cameras()[i].stamps.size() - places_[i].next_frame);
  return most;
}

void Playback::skip(Stamp duration) {
  const Stamp until =
      std::ranges::max_element(places_, {}, &Place::last_played)->last_played + duration;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    std::size_t& next_frame = places_[i].next_frame;
    while (next_frame + 1 < cameras()[i].stamps.size() && next_stamp(i) < until) ++next_frame;
  }
}

std::optional<LiveStep> Playback::next(const Progress& progress) {
  if (frames_left() == 0) return std::nullopt;
  Stamp now = kNoFrame;
  for (std::size_t i = 0; i < places_.size(); ++i) now = std::min(now, next_stamp(i));
  if (as_if_live_) wait_for(now, progress);
  if (progress.stop_requested()) return std::nullopt;

  LiveStep step;
  std::size_t played = 0;
  std::size_t total = 0;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    if (next_stamp(i) <= now + kTogether) step.frames.push_back(read_frame(i));
    played += places_[i].next_frame;
    total += cameras()[i].stamps.size();
  }
  step.fraction = static_cast<double>(played) / static_cast<double>(total);
  if (has_imu()) step.samples = samples_until(played == total ? kNoFrame : now);
  return step;
}

Stamp Playback::next_stamp(std::size_t camera) const {
  const std::vector<Stamp>& stamps = cameras()[camera].stamps;
  return places_[camera].next_frame < stamps.size() ? stamps[places_[camera].next_frame] : kNoFrame;
}

LiveFrame Playback::read_frame(std::size_t camera) {
  Place& place = places_[camera];
  const Stamp stamp = place.last_played = next_stamp(camera);
  LiveFrame frame{camera, {stamp}};
  if (place.images) frame.image = place.images->read(place.next_frame);
  ++place.next_frame;
  const io::CameraStream& stream = cameras()[camera];
  const auto view = std::ranges::lower_bound(stream.views, stamp, {}, &View::stamp);
  if (view != stream.views.end() && view->stamp == stamp) frame.view = *view;
  const auto tracked = std::ranges::lower_bound(stream.tracks, stamp, {}, &FeatureFrame::stamp);
  if (tracked != stream.tracks.end()) {
    for (const Feature& feature : tracked->features) frame.features.push_back({feature.pixel});
  }
  return frame;
}

std::vector<ImuSample> Playback::samples_until(Stamp stamp) {
  const std::vector<ImuSample>& samples = recording_.imus.front().samples;
  const auto after = [&](Stamp time) {
    return std::ranges::upper_bound(samples, time, {}, &ImuSample::stamp);
  };
  std::vector<ImuSample> taken(after(last_sample_), after(std::max(stamp, last_sample_)));
  if (!taken.empty()) last_sample_ = taken.back().stamp;
  return taken;
}

void Playback::wait_for(Stamp stamp, const Progress& progress) {
  due_ = previous_ ? due_ + std::chrono::nanoseconds(std::min(stamp - *previous_, kLongestPause))
                   : Clock::now();
  previous_ = stamp;
  while (Clock::now() < due_ && !progress.stop_requested())
    std::this_thread::sleep_until(std::min(due_, Clock::now() + std::chrono::milliseconds(50)));
}

}  // namespace boresight::jobs
