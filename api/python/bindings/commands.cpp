#include <algorithm>
#include <opencv2/core/utility.hpp>

#include "api/python/bindings/bindings.h"
#include "cli/shared/command.h"
#include "jobs/steps/threads.h"

namespace boresight::api {
namespace {

/// Jobs turn OpenCV's threads off, and the caller's cv2 may be the same library. Under the GIL.
class OpenCvThreadsRestorer {
 public:
  OpenCvThreadsRestorer() {
    if (running_jobs_++ == 0) threads_ = cv::getNumThreads();
  }
  OpenCvThreadsRestorer(const OpenCvThreadsRestorer&) = delete;
  OpenCvThreadsRestorer& operator=(const OpenCvThreadsRestorer&) = delete;
  ~OpenCvThreadsRestorer() {
    if (--running_jobs_ == 0) cv::setNumThreads(threads_);
  }

 private:
  static inline int running_jobs_ = 0;
  static inline int threads_ = 0;
};

/// Returns what the command would have printed.
py::str run_command(const std::string& name, const GivenOptions& given, int threads,
                    const py::object& on_progress) {
  cli::Options options;
  const cli::Run run = cli::declare_command(name, options);
  take_options(options, given);
  std::string transcript;
  const OpenCvThreadsRestorer restorer;
  const auto work = [&](const Progress& progress) {
    cli::Console console(progress, transcript);
    jobs::run_with_threads(threads, [&] { run(console); });
  };
  run_interruptibly(work, on_progress);
  return to_text(transcript);
}

std::vector<std::string> option_names(const std::string& command) {
  cli::Options options;
  cli::declare_command(command, options);
  std::vector<std::string> names;
  for (const cli::Option& option : options.all()) names.push_back(option.long_name());
  return names;
}

}  // namespace

void take_options(const cli::Options& options, const GivenOptions& given) {
  for (const auto& [name, values] : given) options.take({name, values});
  for (const cli::Option& option : options.all()) {
    if (option.is_required &&
        std::ranges::count(given, option.long_name(), &GivenOptions::value_type::first) == 0)
      throw cli::UsageError(option.long_name() + " is required");
  }
  options.check();
}

void bind_commands(py::module_& module) {
  module.def("run_command", run_command);
  module.def("option_names", option_names);
}

}  // namespace boresight::api
