#include "calib/causes/explanations.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/catalogue/causes.h"
#include "core/setting.h"
#include "math/lie/so3.h"

namespace boresight::calib {
namespace {

using Moment = TurnComparison::Moment;

struct Explanation {
  double rms = INFINITY;
  std::optional<Cause> cause;  ///< Absent if it is too small to matter, or is for the solver.
};

/// Each function fits one explanation.
class Explainer {
 public:
  Explainer(const TurnComparison& comparison, const std::string& camera,
            const ExplanationOptions& options)
      : comparison_(comparison),
        camera_(camera),
        span_{comparison.moments().front().time, comparison.moments().back().time},
        margin_(options.shortest_piece),
        shortest_to_cut_(options.shortest_to_cut) {}

  Explanation clock_drift() const {
    return {comparison_.fit([](const Moment& at) { return MatX(at.time * at.rate); }).rms};
  }

  Explanation clock_step() const {
    const auto [time, fit] = fit_event([](const Moment& at) { return MatX(at.rate); });
    const double ms = 1e3 * fit.values[0];
    if (!rules::kClockStep.if_above(std::abs(ms))) return {fit.rms};
    return {fit.rms,
            around(time, {rules::kClockStep, Severity::kWarn,
                          fmt::format("{}'s time shift steps by {:+.1f} ms at {:.1f} s.", camera_,
                                      ms, time),
                          "A clock was set while recording, or a frame was lost and later stamps "
                          "slipped. Stamp both sensors by one clock that is never stepped."})};
  }

  Explanation knock() const {
    const auto [time, fit] = fit_event([](const Moment&) { return MatX::Identity(3, 3); });
    const double degrees = to_degrees(fit.values.norm());
    if (!rules::kRigChanged.if_above(degrees)) return {fit.rms};
    return {
        fit.rms,
        around(time, {rules::kRigChanged, Severity::kFail,
                      fmt::format("{} turned by {:.2f} degrees against the IMU at {:.1f} s.",
                                  camera_, degrees, time),
                      fmt::format("Tighten the mount and record again. For the rig as it was left, "
                                  "use {} {:.0f}, counted from the start of what was used here.",
                                  setting("from"), std::ceil(time + TurnComparison::kBaseline))})};
  }

  Explanation slip() const {
    const auto [time, fit] =
        fit_event([](const Moment& at) { return MatX(at.R_board_cam.transpose()); });
    const double degrees = to_degrees(fit.values.norm());
    if (!rules::kBoardSlipped.if_above(degrees)) return {fit.rms};
    return {fit.rms, around(time, {rules::kBoardSlipped, Severity::kWarn,
                                   fmt::format("The board slipped by {:.1f} degrees at {:.1f} s.",
                                               degrees, time),
                                   "Fix the board so that it cannot move."})};
  }

  /// An optical stabiliser lags the turns across the axis, an electronic one follows a smoothed
  /// path, and each has a limited travel.
  Explanation stabiliser() const {
    TurnComparison::Fit best;
    for (const double seconds : {0.0, 0.1, 0.25, 0.6}) {
      std::vector<Vec3> wanted;
      for (const Moment& at : comparison_.moments())
        wanted.push_back(seconds > 0 ? towards_smooth_path(at, seconds)
                                     : Vec3(-kRecentring * at.rate.cwiseProduct(Vec3(1, 1, 0))));
      for (const double travel : {to_radians(1), to_radians(3), to_radians(10)}) {
        TurnComparison::Fit fit = comparison_.fit([&](const Moment& at) {
          return MatX(travel *
                      (wanted[&at - comparison_.moments().data()] / travel).array().tanh());
        });
        if (fit.rms < best.rms && fit.values[0] > 0) best = std::move(fit);
      }
    }
    const double degrees = to_degrees(best.rms_turn());
    if (!rules::kStabilised.if_above(degrees)) return {best.rms};
    return {best.rms, Cause{{rules::kStabilised, Severity::kFail,
                             fmt::format("{}'s image is turned against the rig's quick turns, by "
                                         "{:.2f} degrees RMS, so it is stabilised.",
                                         camera_, degrees),
                             "Turn electronic and optical stabilisation off, and record again. No "
                             "fixed calibration holds with them on."}}};
  }

  Explanation flex() const {
    const TurnComparison::Fit fit = comparison_.fit([](const Moment& at) {
      MatX model(3, 9);
      model << at.force.x() * Mat3::Identity(), at.force.y() * Mat3::Identity(),
          at.force.z() * Mat3::Identity();
      return model;
    });
    if (!rules::kFlexingMount.if_above(to_degrees(fit.rms_turn()))) return {fit.rms};
    return {fit.rms,
            Cause{{rules::kFlexingMount, Severity::kFail,
                   fmt::format("{} turns against the IMU as the rig accelerates and tilts, by up "
                               "to {:.1f} degrees per g.",
                               camera_,
                               to_degrees(kStandardGravity * fit.values.cwiseAbs().maxCoeff())),
                   "Bolt the camera and the IMU to one stiff part, with no damper or arm between "
                   "them."}}};
  }

  /// A time shift in proportion to each frame's exposure, if those were recorded and change.
  Explanation recorded_exposure(const CameraState& state) const {
    const std::vector<Moment>& moments = comparison_.moments();
    VecX exposures(moments.size());
    for (Eigen::Index i = 0; i < exposures.size(); ++i) {
      const ViewFit& view = state.views[moments[i].view];
      const auto recorded = state.exposures.find(view.stamp - view.correction);
      if (recorded == state.exposures.end()) return {};
      exposures[i] = recorded->second;
    }
    if (exposures.minCoeff() == exposures.maxCoeff()) return {};
    exposures = (exposures.array() - exposures.mean()).matrix().normalized();
    const TurnComparison::Fit fit = comparison_.fit(
        [&](const Moment& at) { return MatX(exposures[&at - moments.data()] * at.rate); });
    const VecX shifts = fit.values[0] * exposures;
    const double ms = 1e3 * shifts.norm() / std::sqrt(shifts.size());
    if (!rules::kVaryingTimeshift.if_above(ms)) return {fit.rms};
    return {fit.rms,
            Cause{.finding = {rules::kVaryingTimeshift, Severity::kWarn,
                              fmt::format("{}'s stamps mark the {} of its recorded exposures, so "
                                          "its time shift varies by {:.1f} ms RMS, from {:+.1f} "
                                          "to {:+.1f} ms about its mean, which is the one given.",
                                          camera_, fit.values[0] < 0 ? "end" : "start", ms,
                                          1e3 * shifts.minCoeff(), 1e3 * shifts.maxCoeff()),
                              "Move each stamp by half of its exposure, and calibrate again."},
                  .timeshifts = shifts}};
  }

  Explanation varying_timeshift() const {
    const TurnComparison::Fit fit = comparison_.fit_varying_timeshift();
    const double ms = 1e3 * fit.values.norm() / std::sqrt(fit.values.size());
    if (!rules::kVaryingTimeshift.if_above(ms)) return {fit.rms};
    return {fit.rms,
            Cause{.finding = {rules::kVaryingTimeshift, Severity::kWarn,
                              fmt::format("{}'s time shift varies by {:.1f} ms RMS, from {:+.1f} "
                                          "to {:+.1f} ms about its mean, which is the one given.",
                                          camera_, ms, 1e3 * fit.values.minCoeff(),
                                          1e3 * fit.values.maxCoeff()),
                              "The stamps probably mark the start or the end of an exposure that "
                              "changes. Fix the exposure, or stamp its middle."},
                  .timeshifts = fit.values}};
  }

 private:
  static constexpr double kRecentring = 0.03;  // Seconds. Only its ratio to the travel matters.

  /// The turn from a moment's orientation to the Gaussian mean of those around it.
  Vec3 towards_smooth_path(const Moment& at, double sigma) const {
    const std::vector<Moment>& all = comparison_.moments();
    Mat3 sum = Mat3::Zero();
    for (auto other = std::ranges::lower_bound(all, at.time - 3 * sigma, {}, &Moment::time);
         other != all.end() && other->time < at.time + 3 * sigma; ++other)
      sum += std::exp(-0.5 * square((other->time - at.time) / sigma)) * other->R_start_cam;
    return so3::log(at.R_start_cam.transpose() * so3::nearest(sum));
  }

  /// For a model that sets in at an unknown time: that time, and the fit.
  std::pair<double, TurnComparison::Fit> fit_event(const TurnComparison::Model& model) const {
    constexpr int kCoarse = 12;
    std::pair<double, TurnComparison::Fit> best;
    const auto consider = [&](double time) {
      time = std::max(span_.begin + margin_, std::min(time, span_.end - margin_));
      TurnComparison::Fit fit = comparison_.fit(
          [&](const Moment& at) { return MatX((at.time > time ? 1 : 0) * model(at)); });
      if (best.second.values.size() == 0 || fit.rms < best.second.rms)
        best = {time, std::move(fit)};
    };
    consider(comparison_.worst_time());
    for (int i = 1; i < kCoarse; ++i) consider(span_.begin + i * span_.length() / kCoarse);
    // Down to under a frame's time.
    for (int i = 1; std::ldexp(span_.length() / kCoarse, -i) > 0.01; ++i) {
      const double centre = best.first;
      for (const int side : {-1, 1})
        consider(centre + side * std::ldexp(span_.length() / kCoarse, -i));
    }
    return best;
  }

  /// Keeps the longer side of an event.
  Cause around(double time, Finding finding) const {
    if (span_.length() < shortest_to_cut_) {
      finding.message += " The recording is too short to cut, so the result mixes both sides.";
      finding.severity = Severity::kFail;
      return {std::move(finding)};
    }
    const bool is_late = time - span_.begin > span_.end - time;
    finding.message +=
        fmt::format(" The result is that of the part {} it.", is_late ? "before" : "after");
    const double gap = 2 * TurnComparison::kBaseline;
    return {std::move(finding),
            is_late ? TimeSpan{-INFINITY, time - gap} : TimeSpan{time + gap, INFINITY}};
  }

  const TurnComparison& comparison_;
  const std::string& camera_;
  TimeSpan span_;
  double margin_;
  double shortest_to_cut_;
};

}  // namespace

std::optional<Cause> explain_turns(const TurnComparison& comparison, const CameraState& camera,
                                   const ExplanationOptions& options) {
  if (!comparison.has_enough()) return std::nullopt;
  const double seconds = comparison.moments().back().time - comparison.moments().front().time;
  const double usual_limit = comparison.rms() * options.most_left;
  const double event_limit = std::max(
      usual_limit, comparison.rms() / std::sqrt(1 + options.event_chi_square / (3 * seconds)));
  // Nothing can explain noise.
  if (event_limit < comparison.noise()) return std::nullopt;
  const Explainer explainer(comparison, camera.name, options);
  Explanation best;
  const auto consider = [&](Explanation next, double limit) {
    if (next.rms < std::min(limit, options.richer_must_leave * best.rms)) best = std::move(next);
  };
  // From the fewest parameters to the most.
  consider(explainer.clock_drift(), event_limit);
  consider(explainer.recorded_exposure(camera), usual_limit);
  consider(explainer.stabiliser(), usual_limit);
  const std::array events{explainer.clock_step(), explainer.knock(), explainer.slip()};
  consider(*std::ranges::min_element(events, {}, &Explanation::rms), event_limit);
  consider(explainer.flex(), usual_limit);
  consider(explainer.varying_timeshift(), usual_limit);
  const double left = std::min(best.rms, comparison.rms());
  const double rate =
      to_degrees(std::sqrt(3 * std::max(0.0, square(left) - square(comparison.noise())))) /
      TurnComparison::kBaseline;
  if (best.cause || !rules::kBoardSways.if_above(rate) || left < 3 * comparison.noise())
    return best.cause;
  return Cause{.finding = {rules::kBoardSways, Severity::kFail,
                           fmt::format("The board turns by {:.1f} degrees a second RMS more than "
                                       "the gyroscope explains, in no "
                                       "pattern of the rig's, so it seems not to stand still.",
                                       rate),
                           "Fix the board to a wall or lay it on the floor, and move the rig."},
               .board_is_fixed = false};
}

std::optional<Cause> explain_jumps(const CameraState& camera) {
  constexpr double kLongest = 0.6;  // Seconds for four frames, over which the speed hardly changes.
  const double least =
      rules::kBoardJumps.fail * (camera.model.points.back() - camera.model.points.front()).norm();
  std::vector<const ViewFit*> views;
  for (const ViewFit& view : camera.views) {
    if (!view.floating && count_inliers(view) > 0) views.push_back(&view);
  }
  const auto seconds = [&](std::size_t i) {
    return to_seconds(views[i + 1]->stamp - views[i]->stamp);
  };
  const auto move = [&](std::size_t i) {
    return Vec3(views[i + 1]->T_cam_board.inverse().t - views[i]->T_cam_board.inverse().t);
  };
  std::vector<double> jumps;
  for (std::size_t i = 1; i + 2 < views.size(); ++i) {
    const double jump =
        (move(i) - seconds(i) * (move(i - 1) / seconds(i - 1) + move(i + 1) / seconds(i + 1)) / 2)
            .norm();
    // A wrong pose turns the camera too, and returns at once.
    if (jump > least && seconds(i - 1) + seconds(i) + seconds(i + 1) < kLongest &&
        std::max(move(i - 1).norm(), move(i + 1).norm()) < jump / 3 &&
        so3::angle_between(views[i]->T_cam_board.R, views[i + 1]->T_cam_board.R) <
            jump / (3 * views[i]->T_cam_board.t.norm()))
      jumps.push_back(jump);
  }
  if (jumps.size() < 2) return std::nullopt;
  return Cause{
      .finding = {rules::kBoardJumps, Severity::kFail,
                  fmt::format("The board's place jumps {} times in {}, by up to {:.2f} m, so there "
                              "seem to be two boards alike.",
                              jumps.size(), camera.name, std::ranges::max(jumps)),
                  "Cover all boards but one, and any mirror, and record again."},
      .board_is_fixed = false};
}

}  // namespace boresight::calib
