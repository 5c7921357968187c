#include "jobs/steps/threads.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <opencv2/core/utility.hpp>

namespace boresight::jobs {

void run_with_threads(int threads, const std::function<void()>& work) {
  const int count = threads > 0 ? threads : tbb::info::default_concurrency();
  // Jobs work on many images at once; threads within one image would only get in the way.
  cv::setNumThreads(0);
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, count);
  tbb::task_arena(count).execute(work);
}

}  // namespace boresight::jobs
