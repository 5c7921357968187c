#include "jobs/live/guidance.h"

#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <utility>

#include "calib/guidance/scene_guide.h"
#include "features/tracking/tracker.h"
#include "io/recordings/euroc_writer.h"
#include "math/parallel/loops.h"
#include "targets/detector.h"

namespace boresight::jobs {
namespace {

/// Takes steps from a source and saves them, on a thread of its own, so that no frame waits for
/// the search for the board.
class Grabber {
 public:
  Grabber(FrameSource& source, const std::filesystem::path& capture, const Progress& progress)
      : source_(source), progress_{.should_stop = [this, &progress] {
          return quit_ || progress.stop_requested();
        }} {
    if (!capture.empty()) writer_.emplace(capture, source.cameras());
    thread_ = std::async(std::launch::async, [this] {
      try {
        while (std::optional<LiveStep> step = source_.next(progress_)) keep(std::move(*step));
      } catch (...) {
        end();
        throw;
      }
      end();
    });
  }
  Grabber(const Grabber&) = delete;
  Grabber& operator=(const Grabber&) = delete;
  ~Grabber() { quit_ = true; }

  /// Nothing once the source has ended and all is saved. Throws what the source threw.
  std::optional<LiveStep> take(GuidanceState& counts) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return has_ended_ || !steps_.empty(); });
    counts.frames_seen = seen_;
    counts.frames_passed_over = passed_over_;
    if (steps_.empty()) {
      lock.unlock();
      thread_.get();
      return std::nullopt;
    }
    LiveStep step = std::move(steps_.front());
    steps_.pop_front();
    changed_.notify_all();
    return step;
  }

 private:
  static constexpr std::size_t kMostWaiting = 6;

  void keep(LiveStep step) {
    if (writer_) {
      for (const LiveFrame& frame : step.frames) {
        if (!frame.image.empty()) writer_->add_image(frame.camera, frame.view.stamp, frame.image);
      }
      writer_->add_samples(step.samples);
    }
    std::unique_lock lock(mutex_);
    while (!source_.is_live() && steps_.size() >= kMostWaiting && !progress_.stop_requested())
      changed_.wait_for(lock, std::chrono::milliseconds(50));
    if (steps_.size() >= kMostWaiting) {
      // The oldest frames give way, and their samples go on.
      steps_[1].samples.insert(steps_[1].samples.begin(), steps_[0].samples.begin(),
                               steps_[0].samples.end());
      passed_over_ += steps_.front().frames.size();
      steps_.pop_front();
    }
    seen_ += step.frames.size();
    steps_.push_back(std::move(step));
    changed_.notify_all();
  }

  void end() {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    changed_.notify_all();
  }

  FrameSource& source_;
  std::atomic<bool> quit_ = false;
  Progress progress_;
  std::optional<io::CaptureWriter> writer_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<LiveStep> steps_;
  bool has_ended_ = false;
  std::size_t seen_ = 0;
  std::size_t passed_over_ = 0;
  std::future<void> thread_;  ///< Last, so that it is waited for before the rest goes.
};

/// Keeps a Guide's prediction fresh, on one further thread.
class Predictor {
 public:
  explicit Predictor(const Progress& progress)
      : progress_{.should_stop = [this, &progress] { return quit_ || progress.stop_requested(); }} {
  }
  Predictor(const Predictor&) = delete;
  Predictor& operator=(const Predictor&) = delete;
  ~Predictor() { quit_ = true; }

  void poll(calib::Guide& guide) {
    if (running_.valid()) {
      if (running_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return;
      if (const auto prediction = running_.get()) guide.take(*prediction);
    }
    if (guide.views() < next_views_) return;
    next_views_ = guide.views() + std::max<std::size_t>(2, guide.views() / 8);
    running_ = std::async(std::launch::async, [this, input = guide.so_far()] {
      return tbb::task_arena(1).execute([&] { return attempt(input); });
    });
  }

  /// From all the data, so that the last word does not depend on timing.
  void conclude(calib::Guide& guide) {
    quit_ = true;
    if (running_.valid()) running_.wait();
    quit_ = false;
    if (const auto prediction = attempt(guide.so_far())) guide.take(*prediction);
  }

 private:
  std::optional<calib::Prediction> attempt(const calib::CalibrationInput& input) const {
    try {
      return calib::predict(input, progress_);
    } catch (const Cancelled&) {
      return std::nullopt;
    }
  }

  std::atomic<bool> quit_ = false;
  Progress progress_;
  std::size_t next_views_ = 6;
  std::future<std::optional<calib::Prediction>> running_;  ///< Last, as in Grabber.
};

std::vector<calib::CameraObservations> cameras_of(const FrameSource& source) {
  std::vector<calib::CameraObservations> cameras;
  for (const io::CameraStream& camera : source.cameras())
    cameras.push_back({camera.name, camera.topic, camera.size});
  return cameras;
}

/// Gives a guide every step of a source, with the corners that `find` sees in each image. `after`
/// is called after each step, and with true at the end.
template <class AnyGuide>
GuidanceState follow(FrameSource& source, const GuidanceJob& job, AnyGuide& guide, const auto& find,
                     const auto& after, const Progress& progress) {
  GuidanceState state{cameras_of(source), std::vector<LiveFrame>(source.cameras().size())};
  std::optional<Stamp> first;
  const auto report = [&](bool is_last) {
    after(is_last);
    if (is_last || job.on_state) state.guidance = guide.guidance();
    if (job.on_state) job.on_state(state);
  };
  Grabber grabber(source, job.capture, progress);
  while (std::optional<LiveStep> step = grabber.take(state)) {
    if (progress.stop_requested()) continue;
    parallel_for_each(step->frames, [&](LiveFrame& frame) {
      View found = find(frame);
      found.stamp = frame.view.stamp;
      frame.view = std::move(found);
    });
    for (const ImuSample& sample : step->samples) guide.add_sample(sample);
    for (LiveFrame& frame : step->frames) {
      guide.add_frame(frame.camera, frame.view);
      if (!first) first = frame.view.stamp;
      state.seconds = std::max(state.seconds, to_seconds(frame.view.stamp - *first));
      state.frames[frame.camera] = std::move(frame);
    }
    state.fraction = step->fraction;
    if (!job.on_state && state.fraction && progress.on_update)
      progress.on_update("Playing", *state.fraction);
    report(false);
  }
  if (job.concludes) report(true);
  return state;
}

/// The features that a tracker would start with in a frame, or those that it came with.
View trackable_features(const LiveFrame& frame) {
  View view{.corners = frame.features};
  if (frame.image.empty()) return view;
  const features::TrackedImage image{.image = features::prepare_image(frame.image)};
  for (const features::PatchTrack& track :
       features::select_features(image, features::TrackerOptions().features))
    view.corners.push_back({image.image.to_camera(track.warp.pixel)});
  return view;
}

}  // namespace

GuidanceState run_guidance(FrameSource& source, const GuidanceJob& job, const Progress& progress) {
  calib::CalibrationInput rig{.cameras = cameras_of(source), .board_has_size = job.board_has_size};
  if (!job.board) {
    calib::SceneGuide guide(rig.cameras, source.has_imu());
    const auto predict_nothing = [](bool) {};
    return follow(source, job, guide, trackable_features, predict_nothing, progress);
  }
  rig.boards = *job.board;
  std::vector<targets::Detector> detectors;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) detectors.emplace_back(rig.boards);
  calib::Guide guide(rig, source.has_imu());
  Predictor predictor(progress);
  const auto find = [&](const LiveFrame& frame) {
    return frame.image.empty() ? frame.view : detectors[frame.camera].detect(frame.image);
  };
  const auto predict = [&](bool is_last) {
    if (!is_last && job.on_state) predictor.poll(guide);
    if (is_last && !progress.stop_requested()) predictor.conclude(guide);
  };
  return follow(source, job, guide, find, predict, progress);
}

}  // namespace boresight::jobs
