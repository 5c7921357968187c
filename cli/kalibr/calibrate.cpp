// kalibr_calibrate_cameras, kalibr_calibrate_rs_cameras and kalibr_calibrate_imu_camera.

#include <fmt/format.h>

#include "cli/kalibr/foreign_flags.h"
#include "cli/shared/calibration_text.h"
#include "cli/shared/command.h"
#include "core/catalogue/formats.h"
#include "io/results/kalibr_results.h"
#include "jobs/kalibr_calibrate.h"

namespace boresight::cli {
namespace {

constexpr const char* kNoWindow = "no window opens, and the report is an HTML file";
constexpr const char* kNoIterationLimit = "the solver warns if it does not settle";

/// Declares one step's own flags. What it returns checks them, and puts them into the job.
using DeclareStep = std::function<void()> (*)(Options&, jobs::KalibrJob&, ForeignFlags&);

/// What the steps share.
template <DeclareStep declare_step>
Run declare_kalibr(Options& options) {
  auto& job = options.variable<jobs::KalibrJob>();
  auto& foreign = options.variable<ForeignFlags>();
  auto& from_to = options.variable<std::vector<double>>();
  options.add("--bag", "BAG", job.bag, "A ROS bag, or any other recording").required();
  options.target(job.target);
  const auto complete = declare_step(options, job, foreign);
  options.add("--bag-from-to", "S", from_to, "A start and an end, in seconds into the bag")
      .within(0, 1e7);
  options.add("--bag-freq", "HZ", job.selection.rate_hz, "Use at most this many frames a second")
      .within(1e-3, 1e6);
  options.flag("--export-poses", job.export_poses, "Also write the pose at each frame");
  options.add("-o,--output", "DIR", job.output, "The folder for the results, if not the bag's");
  using enum ForeignFlags::Answer;
  foreign.add(options, kNotice, "--verbose", "", "the report has the details");
  foreign.add(options, kNotice, "--show-extraction", "", kNoWindow);
  foreign.add(options, kNotice, "--dont-show-report", "", kNoWindow);

  return [&, complete](Console& console) {
    complete();
    if (!from_to.empty()) {
      if (from_to.size() != 2 || from_to[0] >= from_to[1]) {
        throw UsageError("--bag-from-to takes a start and a later end");
      }
      job.selection.from_s = from_to[0];
      job.selection.to_s = from_to[1];
    }
    append(job.findings, foreign.answer());
    for (const Finding& finding : job.findings) {
      console.print_error((finding.severity == Severity::kInfo ? "notice: " : "warning: ") +
                          finding.message);
    }
    const jobs::CalibrateResult result = jobs::run_kalibr(job, console.progress());
    console.print(calibration_text(result.calibration));
    // Only the rolling-shutter program chooses the shutter. Scripts read its results from here.
    if (job.choices.rolling_shutter != Choice::kAuto)
      console.print('\n' +
                    io::kalibr_shutter_results(result.calibration.calibration.rig.cameras[0]));
    const Verdict verdict = console.conclude(result.outcome);
    if (verdict != Verdict::kFail) return verdict;
    // Kalibr has no verdict, so its users' scripts do not look for one on standard output.
    console.print_error("CALIBRATION FAILED. The files were written, but do not use them.");
    for (const Finding& finding : result.outcome.findings) {
      if (finding.severity == Severity::kFail) console.print_error("  " + finding.message);
    }
    return verdict;
  };
}

std::function<void()> camera_step(Options& options, jobs::KalibrJob& job, ForeignFlags& foreign) {
  options.add("--topics", "TOPIC", job.selection.topics, "The cameras' topics, in order")
      .required();
  options.add("--models", "MODEL", job.models, "A lens model for each topic")
      .one_of({"pinhole-radtan", "pinhole-equi", "pinhole-fov", "omni-none", "omni-radtan",
               "eucm-none", "ds-none"})
      .required();
  using enum ForeignFlags::Answer;
  const std::string outliers = "corners that are outliers are always removed";
  const std::string views = "views are not added one by one";
  foreign.add(options, kWarning, "--approx-sync", "S", "images within 0.02 s are paired", 0.02);
  foreign.add(options, kWarning, "--no-outliers-removal", "", outliers);
  foreign.add(options, kWarning, "--no-final-filtering", "", outliers);
  foreign.add(options, kNotice, "--min-views-outlier", "N", outliers);
  foreign.add(options, kNotice, "--use-blakezisserman", "", outliers);
  foreign.add(options, kNotice, "--mi-tol", "X", views);
  foreign.add(options, kNotice, "--qr-tol", "X", views);
  foreign.add(options, kNotice, "--no-shuffle", "", "the same input gives the same result");
  foreign.add(options, kNotice, "--plot", "", kNoWindow);
  foreign.add(options, kNotice, "--plot-outliers", "", kNoWindow);

  return [&] {
    if (job.models.size() == job.selection.topics.size()) return;
    throw UsageError(fmt::format("--models takes one model for each topic: {}, not {}",
                                 job.selection.topics.size(), job.models.size()));
  };
}

std::function<void()> shutter_step(Options& options, jobs::KalibrJob& job, ForeignFlags& foreign) {
  auto& topic = options.variable<std::string>();
  auto& model = options.variable<std::string>();
  options.add("--topic", "TOPIC", topic, "The camera's topic").required();
  options.add("--model", "MODEL", model, "The lens model, with -rs for a rolling shutter")
      .one_of({"pinhole-radtan-rs", "pinhole-equi-rs", "omni-radtan-rs", "pinhole-radtan",
               "pinhole-equi", "omni-radtan"})
      .required();
  using enum ForeignFlags::Answer;
  foreign.add(options, kNotice, "--frame-rate", "HZ", "the frames' stamps are used");
  foreign.add(options, kNotice, "--inverse-feature-variance", "X",
              "the corners' noise is measured");
  foreign.add(options, kNotice, "--max-iter", "N", kNoIterationLimit);

  return [&] {
    const bool is_rolling = model.ends_with("-rs");
    job.selection.topics = {topic};
    job.models = {is_rolling ? model.substr(0, model.rfind('-')) : model};
    job.choices.rolling_shutter = is_rolling ? Choice::kOn : Choice::kOff;
  };
}

std::function<void()> imu_step(Options& options, jobs::KalibrJob& job, ForeignFlags& foreign) {
  auto& corner_sigma_px = options.variable<std::optional<double>>();
  options.add("--cams", "CAMCHAIN", job.camchain, "The cameras, with their topics").required();
  options.add("--imu", "IMU.yaml", job.imus, "Each IMU's noise and topic").required();
  options.imu_models(job.choices.imu_models);
  options
      .add("--reprojection-sigma", "PX", corner_sigma_px,
           "Scales the normalised residuals only: the corners' noise is measured")
      .within(1e-6, 1e6);
  options.flag("--recompute-camera-chain-extrinsics", job.choices.refit_relative_poses,
               "Estimate the poses between the cameras too, and keep only their lenses");
  options.flag("--no-time-calibration", job.choices.zero_timeshifts,
               "Hold the cameras' time shifts at zero, and fail if the recording shows otherwise");
  using enum ForeignFlags::Answer;
  foreign.add(options, kRefusal, "--perform-synchronization", "",
              "header stamps are never corrected; without the flag they are used as they are");
  foreign.add(options, kNotice, "--imu-delay-by-correlation", "",
              "each IMU's time offset is always searched for");
  foreign.add(options, kNotice, "--max-iter", "N", kNoIterationLimit);
  foreign.add(options, kNotice, "--timeoffset-padding", "S", "the time shift is searched for");
  foreign.add(options, kNotice, "--recover-covariance", "", "sigmas are always computed");
  foreign.add(options, kNotice, "--extraction-stepping", "", kNoWindow);

  return [&] {
    std::vector<calib::ImuModelChoice>& models = job.choices.imu_models;
    if (models.empty()) models.assign(job.imus.size(), calib::ImuModelChoice::kCalibrated);
    if (models.size() != job.imus.size())
      throw UsageError("--imu-models takes one model for each IMU");
    job.corner_sigma_px = corner_sigma_px.value_or(job.corner_sigma_px);
    if (corner_sigma_px) {
      job.findings.push_back({rules::kFlagIgnored, Severity::kInfo,
                              "--reprojection-sigma only scales the normalised residuals: the "
                              "corners' noise is measured."});
    }
  };
}

}  // namespace

extern const CommandEntry kKalibrCamerasProgram{
    "kalibr_calibrate_cameras", "Calibrate lenses and rig, with Kalibr's flags and file names",
    "Examples:\n"
    "  A stereo pair, into run-camchain.yaml and run-results-cam.txt:\n"
    "    kalibr_calibrate_cameras --bag run.bag --target april.yaml \\\n"
    "      --topics /cam0/image_raw /cam1/image_raw --models pinhole-equi pinhole-equi",
    declare_kalibr<camera_step>};

extern const CommandEntry kKalibrShutterProgram{
    "kalibr_calibrate_rs_cameras", "Calibrate a rolling-shutter camera, with Kalibr's flags",
    "Examples:\n"
    "  The lens and the line delay, into run-camchain.yaml:\n"
    "    kalibr_calibrate_rs_cameras --bag run.bag --target april.yaml \\\n"
    "      --topic /cam0/image_raw --model pinhole-radtan-rs",
    declare_kalibr<shutter_step>};

extern const CommandEntry kKalibrImuProgram{
    "kalibr_calibrate_imu_camera", "Calibrate camera-IMU, with Kalibr's flags and file names",
    "Examples:\n"
    "  Into run-camchain-imucam.yaml, run-imu.yaml and run-results-imucam.txt:\n"
    "    kalibr_calibrate_imu_camera --bag run.bag --target april.yaml \\\n"
    "      --cams run-camchain.yaml --imu imu.yaml",
    declare_kalibr<imu_step>};

}  // namespace boresight::cli
