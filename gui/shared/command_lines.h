#pragma once

#include <span>
#include <string>

#include "cli/shared/command.h"
#include "core/error.h"
#include "jobs/calibrate.h"
#include "jobs/check.h"
#include "jobs/convert.h"
#include "jobs/imu_noise.h"
#include "jobs/vio.h"

namespace boresight::gui {

// The line for a POSIX shell that does what a job does. Paths must not begin with a dash.
// Each spells the settings that the wizard offers; a page that gains one adds its flag here.

std::string command_line(const jobs::CalibrateJob& job);
std::string command_line(const jobs::CheckJob& job);
std::string command_line(const jobs::ConvertJob& job);
std::string command_line(const jobs::ImuNoiseJob& job);
std::string command_line(const jobs::VioJob& job);

/// To follow one of those lines.
std::string shell_words(std::span<const cli::OptionValues> given);

/// The job as that command would make it, given these options too. Throws Error.
template <class Job>
Job with_options(std::string_view command, Job job, std::span<const cli::OptionValues> given) {
  cli::Options options;
  cli::declare_command(command, options);
  options.job<Job>() = std::move(job);
  try {
    for (const cli::OptionValues& each : given) options.take(each);
    options.check();
  } catch (const cli::UsageError& error) {
    throw Error("", error.what(), "Correct it among the options");
  }
  return options.job<Job>();
}

}  // namespace boresight::gui
