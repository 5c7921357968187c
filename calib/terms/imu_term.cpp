#include "calib/terms/imu_term.h"

#include <algorithm>
#include <cmath>

#include "math/parallel/loops.h"
#include "models/imu/imu_log.h"

namespace boresight::calib {
namespace {

Vec6 paired(double gyro, double accel) {
  return channels_of({0, Vec3::Constant(gyro), Vec3::Constant(accel)});
}

/// For a part that the models from `simplest` on have.
Use use_in(ImuModelChoice model, ImuModelChoice simplest) {
  if (model == ImuModelChoice::kAuto) return Use::kScoreTested;
  return model >= simplest ? Use::kOn : Use::kOff;
}

}  // namespace

ImuTerm::ImuTerm(Imu given, std::size_t place, ImuSignal signal, ImuModelChoice model,
                 const ImuGuess& guess, const Trajectory& trajectory, const ImuTermOptions& options)
    : given_(std::move(given)),
      place_(place),
      signal_(std::move(signal)),
      options_(options),
      parameters_(guess.parameters),
      noise_(guess.noise),
      scales_use_(use_in(model, ImuModelChoice::kScaleMisalignment)),
      gyro_turn_use_(options.scales_alone ? Use::kOff : scales_use_),
      g_sensitivity_use_(gyro_turn_use_),
      levers_use_(use_in(model, ImuModelChoice::kSizeEffect)),
      lag_use_(use_of(options.accel_lag_choice)) {
  const int stride =
      std::max(1, static_cast<int>(std::lround(options.bias_spacing / trajectory.knot_spacing)));
  for (const TrajectoryPiece& piece : trajectory.pieces)
    biases_.push_back({piece.grid, stride,
                       std::vector((piece.grid.segments - 1) / stride + 2,
                                   channels_of({0, guess.gyro_bias, Vec3::Zero()}))});
}

int ImuTerm::add_noise_level(Problem& problem, double ImuNoise::*level) {
  return problem.add_noise_level(noise_.*level, options_.least_noise.*level,
                                 options_.most_noise.*level);
}

void ImuTerm::add_to(Problem& problem, Trajectory& trajectory) {
  add_parameters(problem);
  add_biases(problem, trajectory);
  add_readings(problem, trajectory);
}

void ImuTerm::add_parameters(Problem& problem) {
  if (place_ > 0) {
    problem.add_extrinsics(parameters_.T_imu_body);
    problem.name(parameters_.T_imu_body.step.data(), parameter_names::imu_pose(place_));
    problem.add_timeshift(parameters_.timeshift, parameter_names::imu_timeshift(place_));
  }
  const auto add = [&](auto& values, ImuTermOptions::Intrinsic size, auto names, Use& use) {
    // What a given correction leaves may be that file's error, and so of any size.
    const double most = given_.intrinsics.is_ideal() ? size.most : INFINITY;
    problem.add_optional_block(block_of(values), size.sigma, names(place_), use,
                               significant_above(size.least, most));
  };
  add(parameters_.scales, options_.scales, parameter_names::imu_scales, scales_use_);
  const auto unnamed = [](std::size_t) { return std::vector<std::string>(); };
  if (scales_use_ != Use::kOff && gyro_turn_use_ != Use::kOn) {
    constexpr double kRigid = 1e6;  // A microradian.
    add(gyro_turn_, options_.gyro_turn, unnamed, gyro_turn_use_);
    MatX tie = MatX::Zero(3, 18);
    for (int i = 0; i < 3; ++i)
      tie.block<1, 9>(i, 0) = 0.5 * so3::hat(Vec3::Unit(i)).reshaped().transpose();
    tie.rightCols<3>() = -Mat3::Identity();
    problem.add_linear_residual(kRigid * tie, Vec3::Zero(),
                                {block_of(parameters_.scales), block_of(gyro_turn_)});
  }
  add(parameters_.g_sensitivity, options_.g_sensitivity, parameter_names::g_sensitivity,
      g_sensitivity_use_);
  add(parameters_.levers, options_.levers, parameter_names::accel_levers, levers_use_);
  add(parameters_.accel_lag, options_.accel_lag, unnamed, lag_use_);
}

void ImuTerm::add_biases(Problem& problem, const Trajectory& trajectory) {
  const std::vector<RowGroup> groups{{add_noise_level(problem, &ImuNoise::gyro_walk), 3},
                                     {add_noise_level(problem, &ImuNoise::accel_walk), 3}};
  const Vec6 walks = paired(noise_.gyro_walk, noise_.accel_walk);
  MatX difference(6, 12);
  difference << -Mat6::Identity(), Mat6::Identity();
  Vec6* previous = nullptr;
  double previous_time = 0;
  for (BiasSpline& spline : biases_) {
    for (int i = 0; i < std::ssize(spline.knots); ++i) {
      // Each follows the last segment that uses it, which keeps the band narrow.
      Vec6& bias = spline.knots[i];
      const int last = std::min((i + 1) * spline.stride, spline.grid.segments) - 1;
      problem.add_local_block(block_of(bias),
                              spline.grid.start + (last + 0.5) * spline.grid.spacing);
      if (previous) {
        problem.set_time_block(trajectory.time_block(previous_time));
        // A piece's last knot can lie past the next piece's first.
        const double seconds =
            std::max(spline.time_of(i) - previous_time, options_.bias_spacing / 2);
        problem.add_linear_residual(
            (walks * std::sqrt(seconds)).cwiseInverse().asDiagonal() * difference, Vec6::Zero(),
            {block_of(*previous), block_of(bias)}, groups);
      } else {
        problem.add_prior(bias.data(), Vec6::Zero(),
                          paired(options_.gyro_bias_sigma, options_.accel_bias_sigma));
      }
      previous = &bias;
      previous_time = spline.time_of(i);
    }
  }
}

std::array<std::span<const ImuReading>, 2> ImuTerm::measured_and_filled(TimeSpan span) {
  const std::span<const ImuReading> all = signal_.readings(span);
  const std::size_t filled = std::ranges::count_if(all, &ImuReading::filled);
  if (filled == 0) return {all, {}};
  std::vector<ImuReading>& own = sorted_readings_.emplace_back(all.begin(), all.end());
  std::stable_partition(own.begin(), own.end(), [](const ImuReading& r) { return !r.filled; });
  return {std::span(own).first(all.size() - filled), std::span(own).last(filled)};
}

void ImuTerm::add_readings(Problem& problem, Trajectory& trajectory) {
  sorted_readings_.clear();
  const int gyro = add_noise_level(problem, &ImuNoise::gyro_density);
  const int accel = add_noise_level(problem, &ImuNoise::accel_density);
  const double per_sample = std::sqrt(noise_.rate_hz);
  const bool is_ideal = place_ == 0 && std::max({scales_use_, g_sensitivity_use_, levers_use_,
                                                 lag_use_, trajectory.scale_use}) == Use::kOff;
  for (std::size_t index = 0; index < biases_.size(); ++index) {
    const TrajectoryPiece& piece = trajectory.pieces[index];
    for (int segment = 0; segment < piece.grid.segments; ++segment) {
      const auto [measured, filled] =
          measured_and_filled({piece.start_of(segment) - parameters_.timeshift,
                               piece.start_of(segment + 1) - parameters_.timeshift});
      const auto cost = [&](std::span<const ImuReading> readings, double gyro_sigma,
                            double accel_sigma) {
        return std::make_unique<ImuCost>(trajectory, index, segment, biases_[index],
                                         is_ideal ? nullptr : &parameters_, readings, gyro_sigma,
                                         accel_sigma);
      };
      problem.set_time_block(trajectory.time_block(piece.start_of(segment)));
      if (!filled.empty())
        problem.add(cost(filled, options_.filled_gyro_sigma, options_.filled_accel_sigma));
      const int rows = 3 * static_cast<int>(measured.size());
      if (rows == 0) continue;
      const double spare = options_.is_band_limited ? 3 - rows : 0;
      const double accel_spare = std::min(spare, (options_.accel_independence - 1) * rows);
      problem.add(
          cost(measured, noise_.gyro_density * per_sample, noise_.accel_density * per_sample),
          {{gyro, rows, spare}, {accel, rows, accel_spare}});
    }
  }
}

ImuFit ImuTerm::fit(const Trajectory& trajectory) const {
  const ImuModel model{parameters_.T_imu_body.value(), parameters_.intrinsics(),
                       trajectory.scale_error};
  const double timeshift = parameters_.timeshift;
  ImuFit fit{.noise_seen = noise_,
             .gravity = trajectory.gravity,
             .knot_spacing = trajectory.pieces.front().grid.spacing,
             .noise_stated = given_.noise,
             .intrinsics_found = model.intrinsics,
             .accel_lag = parameters_.accel_lag};
  for (std::size_t index = 0; index < biases_.size(); ++index) {
    const BiasSpline& biases = biases_[index];
    const TrajectoryPiece& piece = trajectory.pieces[index];
    std::vector<const ImuReading*> measured;
    for (const ImuReading& reading :
         signal_.readings({biases.grid.start - timeshift, biases.grid.end() - timeshift})) {
      if (!reading.filled) measured.push_back(&reading);
    }
    const std::size_t before = fit.samples.size();
    fit.samples.resize(before + measured.size());
    parallel_for(measured.size(), [&](std::size_t i) {
      const ImuReading& reading = *measured[i];
      const double time = reading.time + timeshift;
      const int knot = biases.grid.locate(time).segment / biases.stride;
      const Vec6 bias = biases.knots[knot] +
                        biases.fraction(knot, time) * (biases.knots[knot + 1] - biases.knots[knot]);
      const Kinematics motion = piece.evaluate(time);
      Vec6 predicted = model.reading(motion, trajectory.gravity);
      if (fit.accel_lag != 0)
        predicted.tail<3>() =
            model.reading(piece.evaluate(time - fit.accel_lag), trajectory.gravity).tail<3>();
      predicted += bias;
      const Stamp stamp = signal_.stamp_of(reading.time);
      fit.samples[before + i] = {
          {stamp, reading.gyro, reading.accel},
          {stamp, predicted.head<3>(), predicted.tail<3>()},
          {bias.head<3>(), bias.tail<3>()},
          model.T_imu_body.R * Vec3(motion.T_world_body.R.transpose() * trajectory.gravity)};
    });
  }
  for (const auto& sample : fit.samples) {
    fit.gyro_rms += (sample.predicted.gyro - sample.measured.gyro).squaredNorm();
    fit.accel_rms += (sample.predicted.accel - sample.measured.accel).squaredNorm();
  }
  const double rows = 3 * static_cast<double>(fit.samples.size());
  fit.gyro_rms = std::sqrt(fit.gyro_rms / rows);
  fit.accel_rms = std::sqrt(fit.accel_rms / rows);
  return fit;
}

void ImuTerm::report(const Trajectory& trajectory, CalibrationResult& result) const {
  // The samples were corrected with the given intrinsics, so those found come on top of them.
  const ImuIntrinsics& given = given_.intrinsics;
  const ImuIntrinsics& found = result.imus.emplace_back(fit(trajectory)).intrinsics_found;
  Imu& imu = result.calibration.rig.imus.emplace_back(given_);
  imu.intrinsics = {.gyro_matrix = given.gyro_matrix * found.gyro_matrix,
                    .accel_matrix = given.accel_matrix * found.accel_matrix,
                    .g_sensitivity = Mat3(given.gyro_matrix * found.g_sensitivity) +
                                     Mat3(given.g_sensitivity * found.accel_matrix),
                    .offset = given.offset,
                    .accel_levers = given.accel_levers + found.accel_levers};
  imu.noise = given_.noise.value_or(noise_);
  imu.T_imu_body = parameters_.T_imu_body.value();
  imu.timeshift = parameters_.timeshift - trajectory.time_of(signal_.stamp_of(0));
}

}  // namespace boresight::calib
