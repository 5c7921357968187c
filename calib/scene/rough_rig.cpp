#include "calib/scene/rough_rig.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/init/rate_alignment.h"
#include "calib/scene/epipolar_fit.h"
#include "calib/scene/start.h"
#include "calib/scene/turns.h"
#include "core/catalogue/calibration.h"
#include "core/error.h"
#include "math/lie/so3.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr struct RoughRigOptions {
  /// Radians from the axis to the image's corners, in steps that fit_epipolar() can bridge. It
  /// does so best from a lens that is too wide.
  std::array<double, 7> corner_angles{0.2, 0.35, 0.6, 0.9, 1.35, 2, 3};
  double nominal_angle = 0.9;
  std::size_t most_turns = 200;
  /// What the gyroscope leaves of a camera's rates, as a share. Unrelated motions leave all.
  double most_misfit = 0.6;
  /// Two views can mistake a move for a turn, so that counts only if the pairs also miss the
  /// gyroscope's turns by this many pixels, which is more than any tracker's noise.
  double most_noise_px = 1;
  double most_ambiguous_misfit = 0.5;  ///< Above it neither of two shifts fits.
  /// The RMS rate across the main axis, over that about it, below which the rotation about that
  /// axis is too rough to start from: a camera's rates are good to a tenth or so.
  double least_across = 0.15;
  /// Seconds. Rough time shifts that agree so well are taken as one, so that frames which were
  /// exposed together are matched.
  double same_timeshift = 0.01;
} kRough;

constexpr const char* kHowToMove =
    "Record a minute of walking through a room, while turning the rig about all three axes";

[[noreturn]] void throw_too_few_features(const Camera& camera) {
  throw Error(camera.name, "too few features could be followed from frame to frame",
              "Record a still, well-lit place with texture all over the image, at 10 frames a "
              "second or more, and move smoothly. A blank wall gives nothing to follow");
}

void require_turning(const std::string& name, double rate) {
  if (!rules::kLittleRotation.if_below(rate)) return;
  throw Error(
      name,
      fmt::format("the rig hardly moved: it turned at about {:.3f} rad/s, and with no board "
                  "only motion can show a lens or a pose",
                  rate),
      kHowToMove);
}

/// The covariance of the gyroscope's rates, without its vibration.
Mat3 gyro_covariance(const ImuSignal& signal) {
  constexpr double kWindow = 0.2;  // Seconds.
  Mat4 moments = Mat4::Zero();
  for (int i = 0; (i + 1) * kWindow < signal.duration(); ++i) {
    const TimeSpan span{i * kWindow, (i + 1) * kWindow};
    if (!signal.covers(span)) continue;
    const Vec<4> rate = (Vec<4>() << signal.mean(span).head<3>(), 1).finished();
    moments += rate * rate.transpose();
  }
  moments /= std::max(1.0, moments(3, 3));
  return moments.topLeftCorner<3, 3>() - moments.col(3).head<3>() * moments.row(3).head<3>();
}

/// Zero, unless the camera's clock has another epoch. The two are then taken to start together.
Stamp clock_offset(const FeatureTracks& frames, const ImuSignal& signal) {
  const bool overlaps = signal.time_of(frames[frames.size() * 9 / 10].stamp) > 0 &&
                        signal.time_of(frames[frames.size() / 10].stamp) < signal.duration();
  return overlaps ? 0 : signal.stamp_of(0) - frames[frames.size() / 10].stamp;
}

std::vector<Lens> trial_lenses(const Camera& camera, bool is_known) {
  if (is_known) return {camera.lens};
  std::vector<Lens> lenses;
  for (const double angle : kRough.corner_angles)
    lenses.push_back(equidistant_lens(camera.size, angle));
  return lenses;
}

struct GyroStart {
  EpipolarFit fit;
  RateAlignment rates;

  double misfit() const { return rates.misfit / rates.gyro_spread; }
};

GyroStart fit_to_gyro(const Camera& camera, const FeatureTracks& frames, const ImuSignal& signal,
                      bool is_known, const Progress& progress) {
  const Stamp offset = clock_offset(frames, signal);
  std::vector<GyroStart> starts;
  for (const Lens& lens : trial_lenses(camera, is_known)) {
    progress.throw_if_cancelled();
    std::vector<CameraRate> rates;
    for (const Turn& turn : find_turns(lens, frames, signal.stamp_of(0) - offset, signal.duration(),
                                       kRough.most_turns))
      rates.push_back({turn.span, turn.rate});
    const std::optional<RateAlignment> found = align_rates(rates, signal);
    if (!found) continue;
    EpipolarFit& fit = starts.emplace_back(GyroStart{{camera}, *found}).fit;
    fit.camera.lens = lens;
    fit.camera.T_cam_body = {so3::nearest(found->correlation)};
    fit.camera.timeshift = to_seconds(offset) + found->timeshift;
    fit.gyro_bias = found->gyro_bias(fit.camera.T_cam_body.R);
  }
  std::ranges::stable_sort(starts, {}, &GyroStart::misfit);
  if (starts.empty()) throw_too_few_features(camera);
  const GyroStart by_rates = starts.front();
  std::vector<EpipolarFit> fits;
  for (const GyroStart& start : starts) fits.push_back(start.fit);
  const auto [index, fit] = fit_epipolar(fits, frames, &signal, is_known, progress);
  if (!std::isfinite(fit.noise_px)) throw_too_few_features(camera);
  GyroStart best{fit, starts[index].rates};
  if (by_rates.misfit() > kRough.most_misfit &&
      best.fit.noise_px > kRough.most_noise_px * camera.size.pixel_scale())
    throw Error(camera.name,
                fmt::format("its rotation does not match the gyroscope's at any time shift: the "
                            "gyroscope reads about {:.2f} rad/s, and at best they differ by {:.2f}",
                            by_rates.rates.gyro_spread, by_rates.rates.misfit),
                "Check that the scene stood still, that stabilisation is off, that both are from "
                "one recording, and that the gyroscope is right-handed and in rad/s");
  return best;
}

void start_with_gyro(RoughRig& rough, const ImuSignal& signal,
                     std::span<const FeatureTracks> tracks, bool are_known,
                     const Progress& progress) {
  const Mat3 rates = gyro_covariance(signal);
  require_turning(rough.rig.imus.front().name, std::sqrt(rates.trace()));
  const Vec3 axis = so3::main_axis(rates);
  const double about = axis.dot(rates * axis);
  if (rates.trace() - about < square(kRough.least_across) * about) rough.only_axis = axis;

  const Rig given = rough.rig;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    progress.update("Finding a start", static_cast<double>(i) / std::ssize(tracks));
    Camera& camera = rough.rig.cameras[i];
    const GyroStart start = fit_to_gyro(camera, tracks[i], signal, are_known, progress);
    camera = start.fit.camera;
    if (start.rates.ambiguous_timeshift && start.misfit() < kRough.most_ambiguous_misfit)
      rough.findings.push_back(ambiguous_timeshift_finding(camera.name, start.rates));
    if (i == 0) rough.gyro_bias = start.fit.gyro_bias;
    const Camera& first = rough.rig.cameras.front();
    if (are_known) camera.T_cam_body = given.T_a_b(i, 0) * first.T_cam_body;
    if (std::abs(camera.timeshift - first.timeshift) < kRough.same_timeshift)
      camera.timeshift = first.timeshift;
  }
}

/// R_cam_first that best maps the first camera's turns onto this one's at the same times.
Mat3 rotation_between(std::span<const Turn> own, std::span<const Turn> first) {
  Mat3 correlation = Mat3::Zero();
  for (const Turn& turn : own) {
    const auto other = std::ranges::lower_bound(first, turn.span.begin - turn.span.length() / 2, {},
                                                [](const Turn& at) { return at.span.begin; });
    if (other != first.end() && other->span.begin < turn.span.end)
      correlation += turn.rate * other->rate.transpose();
  }
  // A hundredth of the weight goes to cameras that look the same way, which settles an open axis.
  return so3::nearest(correlation + (0.01 * correlation.norm() + 1e-9) * Mat3::Identity());
}

void start_without_gyro(Rig& rig, std::span<const FeatureTracks> tracks, const Progress& progress) {
  const Stamp epoch = tracks.front().front().stamp;
  const double duration = to_seconds(tracks.front().back().stamp - epoch);
  std::vector<std::vector<Turn>> turns;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    progress.update("Finding a start", static_cast<double>(i) / std::ssize(tracks));
    Camera& camera = rig.cameras[i];
    std::vector<double> speeds;
    for (const Turn& turn : find_turns(camera.lens, tracks[i], epoch, duration))
      speeds.push_back(turn.rate.norm());
    if (speeds.empty()) throw_too_few_features(camera);
    require_turning(camera.name, quantile(speeds, 0.75));
    std::vector<EpipolarFit> fits;
    for (const Lens& lens : trial_lenses(camera, false))
      fits.emplace_back(EpipolarFit{camera}).camera.lens = lens;
    const EpipolarFit best = fit_epipolar(fits, tracks[i], nullptr, false, progress).second;
    if (!std::isfinite(best.noise_px)) throw_too_few_features(camera);
    camera = best.camera;
    turns.push_back(find_turns(camera.lens, tracks[i], epoch, duration, tracks[i].size() + 1));
    if (i > 0) camera.T_cam_body = {rotation_between(turns.back(), turns.front())};
  }
}

}  // namespace

Rig nominal_rig(const CalibrationInput& input, const CalibrationOptions& options) {
  Rig rig;
  for (const CameraObservations& seen : input.cameras) {
    Camera camera{.lens = equidistant_lens(seen.size, kRough.nominal_angle)};
    if (options.choices.rolling_shutter != Choice::kOff)
      camera.line_delay = seen.stated_readout / seen.size.height;
    if (options.known_cameras) {
      camera = options.known_cameras->cameras.at(rig.cameras.size());
      camera.T_cam_body = options.known_cameras->T_a_b(rig.cameras.size(), 0);
      camera.timeshift = camera.clock_drift = 0;
    }
    camera.name = seen.name;
    camera.topic = seen.topic;
    camera.size = seen.size;
    rig.cameras.push_back(std::move(camera));
  }
  return rig;
}

RoughRig find_rough_rig(const CalibrationInput& input, const CalibrationOptions& options,
                        std::span<const FeatureTracks> tracks, const Progress& progress) {
  RoughRig rough{nominal_rig(input, options)};
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    if (tracks[i].empty()) throw_too_few_features(rough.rig.cameras[i]);
  }
  if (input.has_imu()) {
    rough.rig.imus = {input.imus.front().imu};
    Findings said_later;
    const PreparedImu imu =
        prepare_scene_imu(input.imus.front(), options.choices.clock_refit, said_later);
    start_with_gyro(rough, imu.signal, tracks, options.known_cameras.has_value(), progress);
  } else if (!options.known_cameras) {
    start_without_gyro(rough.rig, tracks, progress);
  }
  return rough;
}

}  // namespace boresight::calib
