#include "calib/several_recordings.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <numeric>
#include <set>

#include "calib/calibrate.h"
#include "calib/estimate.h"
#include "core/error.h"
#include "models/lens_maps.h"

namespace boresight::calib {
namespace {

/// The share of the images' cells that have a corner, on average over the cameras.
double share_covered(const CalibrationInput& input) {
  double sum = 0;
  for (const CameraObservations& camera : input.cameras) {
    const ImageGrid grid(camera.size, 16);
    std::set<int> cells;
    for (const View& view : camera.views) {
      for (const Corner& corner : view.corners) cells.insert(grid.cell_of(corner.pixel));
    }
    sum += static_cast<double>(cells.size()) / (grid.rows * grid.columns);
  }
  return sum / static_cast<double>(input.cameras.size());
}

/// What the recordings that are solved so far say of each of the rig's lenses.
class LensLeads {
 public:
  LensLeads(const CalibrationInput& main, const CalibrationOptions& options)
      : options_(options), models_(model_for_each(main, options)), hints_(main.cameras.size()) {
    models_.resize(main.cameras.size());
  }

  /// For a recording of these cameras. It chooses its own models unless all are known.
  CalibrationOptions options_for(std::span<const std::size_t> places) const {
    CalibrationOptions own{.choices = options_.choices};
    if (options_.known_cameras) {
      own.known_cameras = Calibration{*options_.known_cameras}.with_cameras(places).rig;
      return own;
    }
    for (const std::size_t place : places) {
      own.models.push_back(models_[place]);
      own.lens_hints.push_back(hints_[place]);
    }
    if (std::ranges::count(own.models, "") > 0) own.models.clear();
    return own;
  }

  void learn_from(const Calibration& calibration, std::span<const std::size_t> places) {
    // Within 1 % of the focal length, a lens's errors are linear to a hundredth of a pixel. A
    // recording that is ten times surer has its information counted again by a hundredth at most.
    constexpr double kLinearShare = 0.01;
    constexpr double kSigmas = 10;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Lens& lens = calibration.rig.cameras[i].lens;
      const std::optional<VecX> sigmas =
          calibration.covariance.sigmas(parameter_names::lens(i, lens));
      if (!sigmas || hints_[places[i]]) continue;
      models_[places[i]] = lens.model();
      hints_[places[i]] = std::make_shared<const LensHint>(LensHint{
          lens, (kSigmas * sigmas->head<4>()).cwiseMax(kLinearShare * lens.focal_length())});
    }
  }

  /// The main recording's models hold, whatever came before.
  void settle_models(const Rig& rig) {
    for (std::size_t i = 0; i < models_.size(); ++i) models_[i] = rig.cameras[i].lens.model();
  }

  bool has_other_models(const SolvedRecording& solved) const {
    for (std::size_t i = 0; solved.result && i < solved.places.size(); ++i) {
      if (solved.result->calibration.rig.cameras[i].lens.model() != models_[solved.places[i]])
        return true;
    }
    return false;
  }

 private:
  const CalibrationOptions& options_;
  std::vector<std::string> models_;
  std::vector<std::shared_ptr<const LensHint>> hints_;
};

SolvedRecording solve_further(const FurtherRecording& further, const CalibrationInput& main,
                              LensLeads& leads, const Progress& progress) {
  const CalibrationInput& input = further.input;
  SolvedRecording solved{input.name, further.places,
                         !main.cameras.front().views.empty() && input.board_has_size &&
                             main.board_has_size &&
                             targets::describe(input.boards) == targets::describe(main.boards)};
  try {
    solved.result = calibrate(input, leads.options_for(further.places), progress);
    if (is_joinable(*solved.result)) leads.learn_from(solved.result->calibration, further.places);
  } catch (const Error& error) {
    solved.failure = error.place().empty() ? error.cause()
                                           : fmt::format("for {} {}", error.place(), error.cause());
    solved.remedy = error.remedy();
  }
  return solved;
}

/// Cameras that were shown the board one after another still give their lenses. So a recording in
/// which some camera never has a view together with another is one recording for each camera.
std::vector<FurtherRecording> apart_if_unlinked(const FurtherRecording& further) {
  const std::vector<CameraObservations>& cameras = further.input.cameras;
  const auto is_alone = [&](const CameraObservations& camera) {
    constexpr Stamp kTogether = 100'000'000;  // A frame of a slow video.
    return std::ranges::none_of(cameras, [&](const CameraObservations& other) {
      return &other != &camera && std::ranges::any_of(camera.views, [&](const View& view) {
        const auto next =
            std::ranges::lower_bound(other.views, view.stamp - kTogether, {}, &View::stamp);
        return next != other.views.end() && next->stamp < view.stamp + kTogether;
      });
    });
  };
  if (cameras.size() == 1 || further.input.has_imu() || std::ranges::none_of(cameras, is_alone))
    return {};
  std::vector<FurtherRecording> parts;
  for (std::size_t i = 0; i < cameras.size(); ++i)
    parts.push_back({{.boards = further.input.boards,
                      .cameras = {cameras[i]},
                      .board_has_size = further.input.board_has_size,
                      .name = fmt::format("{} ({})", further.input.name, cameras[i].name)},
                     {further.places[i]}});
  return parts;
}

}  // namespace

CalibrationResult calibrate_together(
    const CalibrationInput& input, const CalibrationOptions& options,
    const std::function<Estimate(const CalibrationOptions&)>& estimate_main,
    const Progress& progress) {
  std::deque<FurtherRecording> parts;
  std::vector<const FurtherRecording*> further;
  for (const FurtherRecording& own : input.further) {
    std::vector<FurtherRecording> apart = apart_if_unlinked(own);
    if (apart.empty()) further.push_back(&own);
    for (FurtherRecording& part : apart) further.push_back(&parts.emplace_back(std::move(part)));
  }
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t i = 0; i < further.size(); ++i)
    order.emplace_back(share_covered(further[i]->input), i);
  std::ranges::stable_sort(order, std::greater(), &std::pair<double, std::size_t>::first);
  const double main_share = share_covered(input);

  LensLeads leads(input, options);
  std::vector<SolvedRecording> solved(further.size());
  for (const auto& [share, i] : order) {
    if (share > main_share) solved[i] = solve_further(*further[i], input, leads, progress);
  }
  std::vector<std::size_t> all(input.cameras.size());
  std::iota(all.begin(), all.end(), 0);
  CalibrationOptions main_options = leads.options_for(all);
  main_options.known_cameras = options.known_cameras;
  Estimate estimate = estimate_main(main_options);
  leads.learn_from({estimate.fit.calibration.rig, estimate.posterior.covariance}, all);
  leads.settle_models(estimate.fit.calibration.rig);
  for (const auto& [share, i] : order) {
    if (share <= main_share || leads.has_other_models(solved[i]))
      solved[i] = solve_further(*further[i], input, leads, progress);
  }
  return conclude(std::move(estimate), input.name, solved);
}

}  // namespace boresight::calib
