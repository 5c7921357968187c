#include "calib/estimate_inertial.h"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "calib/causes/prepared_imu.h"
#include "calib/causes/screening.h"
#include "calib/init/imu_axes.h"
#include "calib/init/inertial.h"
#include "calib/init/model_refinement.h"
#include "calib/markers/marker_terms.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/error.h"

namespace boresight::calib {
namespace {

/// Errors last for about a second, so fewer seconds than this cannot tell the accelerometer's lag
/// or the board's scale from chance.
constexpr double kLongEnough = 10;
/// Seconds by which the delay of a 5 Hz filter changes over the frequencies of the motion.
constexpr double kFilterDelaySpread = 5e-4;

bool vibrates(const ImuNoise& noise, const std::string& name, Findings& findings) {
  const double rms = noise.accel_density * std::sqrt(noise.rate_hz);
  if (rms <= rules::kRigVibrates.warn) return false;
  findings.push_back({rules::kRigVibrates, Severity::kWarn,
                      fmt::format("{} is shaken by {:.1f} m/s^2 RMS, faster than the cameras can "
                                  "follow. That was taken as noise.",
                                  name, rms),
                      "Record with motors and fans off. In service, damp the mount, or filter the "
                      "IMU below half its sample rate."});
  return true;
}

/// A term for each IMU. One that does not fit the body's is left out.
std::vector<std::unique_ptr<Term>> imu_terms(std::span<const ImuObservations> imus,
                                             const ModelChoices& choices, const PreparedImu& body,
                                             const InertialGuess& guess, Findings& findings) {
  std::vector<std::unique_ptr<Term>> terms;
  const std::vector<ImuModelChoice>& models = choices.imu_models;
  for (std::size_t i = 0; i < imus.size(); ++i) {
    const auto leave_out = [&](const std::string& why, const std::string& advice) {
      findings.push_back({rules::kImuNotUsed, Severity::kWarn,
                          fmt::format("{} was left out. {}", imus[i].imu.name, why), advice});
    };
    try {
      PreparedImu own = i == 0 ? body : prepare_imu(imus[i], choices.clock_refit, findings);
      own.options.accel_lag_choice =
          own.was_held && choices.accel_lag == Choice::kAuto ? Choice::kOn : choices.accel_lag;
      const ImuGuess first = i == 0 ? guess.imu : align_imu(own.signal, body.signal, guess);
      terms.push_back(std::make_unique<ImuTerm>(
          imus[i].imu, terms.size(), std::move(own.signal),
          models.empty() ? ImuModelChoice::kAuto : models[std::min(i, models.size() - 1)], first,
          guess.trajectory, own.options));
    } catch (const ImuFault& fault) {
      leave_out(fault.finding.message, fault.finding.advice);
    } catch (const Error& error) {
      leave_out("It seems that " + error.cause() + '.', error.remedy() + '.');
    }
  }
  return terms;
}

/// Says how long a camera filmed, and for how much of that the IMU ran.
void count_filmed(const CameraState& camera, const CameraClock& clock, const ImuSignal& body,
                  Continuity& continuity) {
  // From the intervals, as one view may have a stray stamp.
  constexpr double kLongestInterval = 1;
  for (std::size_t i = 1; i < camera.views.size(); ++i) {
    const double time = clock.body_time(camera.views[i].stamp);
    const double seconds =
        std::min(kLongestInterval, time - clock.body_time(camera.views[i - 1].stamp));
    continuity.filmed += seconds;
    continuity.with_imu += time >= 0 && time <= body.duration() ? seconds : 0;
  }
}

}  // namespace

Continuity continuity_of(const Trajectory& trajectory, const ImuSignal& body) {
  const std::size_t filled = std::ranges::count_if(body.readings(), &ImuReading::filled);
  return {trajectory.duration(),
          trajectory.pieces.size(),
          body.readings().size(),
          body.saturated(),
          filled - body.saturated() - body.zeroed(),
          body.runs().size() - 1};
}

void estimate_inertial(std::span<CameraState> cameras, const RigLinks& links,
                       const CalibrationInput& input, const CalibrationOptions& options,
                       Estimate& estimate, const Progress& progress) {
  Findings& findings = estimate.fit.findings;
  ModelChoices choices = options.choices;
  PreparedImu prepared = prepare_imu(input.imus.front(), choices.clock_refit, findings);
  const ImuSignal& body = prepared.signal;
  const auto initialise = [&](Findings& into) {
    return initialise_inertial(cameras, links, options.keeps_relative_poses(),
                               input.boards.symmetries(), body, into);
  };
  InertialGuess guess = initialise(findings);
  const Screening screening = screen_views(cameras, guess, body, estimate);
  if (Findings repeated; screening.changed_views) guess = initialise(repeated);
  // Only now, as views are screened against the gyroscope at the shift that fits them.
  if (choices.zero_timeshifts) {
    for (CameraExtrinsics& camera : guess.extrinsics.cameras)
      camera.clock = {guess.trajectory.epoch};
  }
  // Further parameters would only soak up a fault that has been named.
  const bool is_shaken = vibrates(guess.imu.noise, input.imus.front().imu.name, findings);
  const bool is_spoilt =
      is_shaken || (screening.found_cause && verdict_of(findings) == Verdict::kFail);
  if (is_spoilt) choices = choices.without_extensions();
  const bool is_long = guess.trajectory.duration() >= kLongEnough;
  if (!is_long && choices.accel_lag == Choice::kAuto) choices.accel_lag = Choice::kOff;
  estimate.filter_spread = prepared.is_filtered ? kFilterDelaySpread : 0;
  estimate.timeshift_wander =
      std::hypot(estimate.timeshift_wander, estimate.filter_spread,
                 std::ranges::max_element(cameras, {}, &CameraState::clock_sigma)->clock_sigma);
  // Known cameras have their baseline in metres, and not in the board's unit.
  if (is_long && !is_spoilt && !options.keeps_relative_poses())
    guess.trajectory.scale_use = Use::kScoreTested;
  if (!input.board_has_size && (!options.keeps_relative_poses() || cameras.size() == 1))
    guess.trajectory.scale_use = Use::kOn;
  if (input.boards.size() == 1) refine_models(cameras, input.boards, choices, findings, progress);
  // Linearised views cannot move a curved lens far, so it is first brought to its minimum.
  const auto is_curved = [](const CameraState& c) {
    return c.model.lens_is_free && !is_linear_in_shape(c.model.lens);
  };
  if (std::ranges::any_of(cameras, is_curved)) {
    Bundle bundle = unlinked_bundle(cameras);
    adjust(bundle, {.max_iterations = 20}, progress);
  }
  estimate.continuity = continuity_of(guess.trajectory, body);
  count_filmed(cameras.front(), guess.extrinsics.cameras.front().clock, body, estimate.continuity);

  // The terms have their own signals, so this one is freed before the solve.
  std::vector<std::unique_ptr<Term>> terms =
      imu_terms(input.imus, choices, PreparedImu(std::move(prepared)), guess, findings);
  terms.insert(terms.begin(), std::make_unique<BoardViewTerm>(cameras, guess.extrinsics, choices));

  Trajectory& trajectory = guess.trajectory;
  RigMarkers markers(input, trajectory, true, findings);
  std::ranges::move(markers.trajectory_terms(), std::back_inserter(terms));
  estimate.posterior = solve_jointly(trajectory, terms, progress);
  for (const auto& term : terms) term->report(trajectory, estimate.fit);
  estimate.fit.path = trajectory.upright_path();
  if (trajectory.scale_use == Use::kOn) estimate.fit.board_scale = {1 + trajectory.scale_error};
  markers.report(cameras, estimate.fit);
}

}  // namespace boresight::calib
