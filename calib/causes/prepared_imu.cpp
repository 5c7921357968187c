#include "calib/causes/prepared_imu.h"

#include <fmt/format.h>

#include "calib/causes/imu_repairs.h"
#include "calib/characterise/timing/clock_refit.h"
#include "calib/init/imu_axes.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/error.h"
#include "core/setting.h"

namespace boresight::calib {

PreparedImu prepare_imu(const ImuObservations& seen, Choice refit, Findings& findings) {
  const std::span<const ImuSample> run = longest_run(seen.samples);
  if (run.size() < 2)
    throw Error("", "the IMU's samples are all over ten minutes apart",
                "Stamp them in nanoseconds");
  if (run.size() < seen.samples.size())
    findings.push_back(
        {rules::kStrayStamps, Severity::kWarn,
         fmt::format(
             "{} of {} IMU samples are stamped over ten minutes from the rest, and were left out.",
             seen.samples.size() - run.size(), seen.samples.size()),
         "Check that the IMU's clock is set before recording starts, and does not jump."});
  if (const double span = to_seconds(run.back().stamp - run.front().stamp); span < 2)
    throw Error(seen.imu.name, fmt::format("its samples span only {:.2g} s", span),
                "Record the IMU for as long as the cameras, or use " + setting("no-imu"));
  std::vector<ImuSample> samples(run.begin(), run.end());
  append(findings, refit_clock(samples, seen.imu.name, refit));
  const bool was_held = repair_samples(samples, seen.imu.name, findings);
  ImuSignal signal(samples);
  require_gravity(signal);
  if (signal.zeroed() > 0)
    findings.push_back(
        {rules::kGyroDeadband, Severity::kWarn,
         fmt::format(
             "{}'s gyroscope reports slow turns as zero, in {} samples, which were left out.",
             seen.imu.name, signal.zeroed()),
         "Turn off the dead band in its firmware or driver: an estimator cannot track its bias."});
  ImuTermOptions options{.accel_independence = seen.accel_independence};
  const bool filtered = is_filtered(samples, signal.period(), seen.imu, findings);
  if (filtered) {
    options.least_noise.gyro_density = seen.imu.noise->gyro_density;
    options.least_noise.accel_density = seen.imu.noise->accel_density;
  }
  return {std::move(signal), options, filtered, was_held};
}

}  // namespace boresight::calib
