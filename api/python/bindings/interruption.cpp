#include <atomic>
#include <chrono>
#include <future>
#include <mutex>

#include "api/python/bindings/bindings.h"

namespace boresight::api {
namespace {

/// Each stage's latest fraction, from the job's threads to Python's.
class ProgressQueue {
 public:
  using Updates = std::vector<std::pair<std::string, double>>;

  void add(std::string_view stage, double fraction) {
    const std::scoped_lock lock(mutex_);
    if (updates_.empty() || updates_.back().first != stage) updates_.emplace_back(stage, 0);
    updates_.back().second = fraction;
  }

  Updates take() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(updates_, {});
  }

 private:
  std::mutex mutex_;
  Updates updates_;
};

}  // namespace

void run_interruptibly(const std::function<void(const Progress&)>& work,
                       const py::object& on_progress) {
  // Too short for a person to notice after Ctrl-C, and too long to burden other Python threads.
  constexpr std::chrono::milliseconds kInterval(50);
  ProgressQueue queue;
  std::atomic<bool> stop = false;
  const Progress progress{
      [&](std::string_view stage, double fraction) { queue.add(stage, fraction); },
      [&] { return stop.load(); }};
  std::future<void> job = std::async(std::launch::async, [&] { work(progress); });
  try {
    for (bool is_done = false; !is_done;) {
      {
        const py::gil_scoped_release released;
        is_done = job.wait_for(kInterval) == std::future_status::ready;
      }
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      for (const auto& [stage, fraction] : queue.take()) {
        if (!on_progress.is_none()) on_progress(to_text(stage), fraction);
      }
    }
  } catch (const py::error_already_set&) {
    stop = true;
    const py::gil_scoped_release released;
    job.wait();
    throw;
  }
  job.get();
}

}  // namespace boresight::api
