#pragma once

#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>

#include "gui/shared/session.h"

namespace boresight::gui {

/// The stages that a goal's job goes through, and how far it has come.
class StagePlan {
 public:
  struct Stage {
    std::string_view name;  ///< As the job reports it.
    double weight = 0;      ///< Its usual share of the time.
  };

  explicit StagePlan(Goal goal = Goal::kCamera, bool has_board = true) {
    if (goal == Goal::kImuNoise) {
      stages_ = {{"Reading", 0.5}, {"Analysing the noise", 0.5}};
      return;
    }
    if (!has_board) {
      stages_ = {{"Reading", 0.02},
                 {"Tracking features", 0.3},
                 {"Fitting the scene", 0.5},
                 {"Writing", 0.03}};
      if (goal != Goal::kCheck) stages_.insert(stages_.begin() + 1, {"Finding a start", 0.15});
      return;
    }
    stages_ = {{"Reading", 0.03}, {"Finding the board", 0.45}, {"Fitting lenses", 0.15}};
    if (goal == Goal::kInertial || goal == Goal::kCheck)
      stages_.push_back({"Fitting camera and IMU", 0.33});
    if (goal != Goal::kInertial) stages_.push_back({"Adjusting the rig", 0.15});
    stages_.push_back({"Writing", 0.04});
  }

  /// A stage that is unknown, or already past, changes nothing.
  void update(std::string_view stage, double fraction) {
    const std::size_t place = std::ranges::find(stages_, stage, &Stage::name) - stages_.begin();
    if (place == stages_.size() || place < current_) return;
    within_ = place > current_ ? fraction : std::max(within_, fraction);
    current_ = place;
  }

  const std::vector<Stage>& stages() const { return stages_; }
  std::size_t current() const { return current_; }
  /// From 0 to 1; it never falls.
  double fraction() const {
    double done = 0;
    double total = 0;
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      done += stages_[i].weight * (i < current_ ? 1 : i == current_ ? within_ : 0);
      total += stages_[i].weight;
    }
    return done / total;
  }

  /// Nothing until there is enough to go by.
  std::optional<double> seconds_left(double elapsed) const {
    if (fraction() < 0.08 || elapsed < 0.5) return std::nullopt;
    return elapsed * (1 - fraction()) / fraction();
  }

 private:
  std::vector<Stage> stages_;
  std::size_t current_ = 0;
  double within_ = 0;
};

}  // namespace boresight::gui
