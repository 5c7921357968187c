#include <QDateTime>
#include <QFormLayout>
#include <QLabel>
#include <QRadioButton>
#include <array>
#include <filesystem>
#include <vector>

#include "gui/shared/step.h"
#include "gui/widgets/path_field.h"
#include "io/calibrations/calibration_file.h"

namespace boresight::gui {
namespace {

struct GoalChoice {
  Goal goal;
  const char* name;
  const char* title;
  const char* explanation;
};

constexpr std::array<GoalChoice, 5> kGoals{{
    {Goal::kInertial, "goal-inertial", "Cameras with an &IMU",
     "For visual-inertial odometry: the lenses, each camera's pose on the IMU, and the time "
     "offset."},
    {Goal::kCamera, "goal-camera", "&One camera",
     "Its focal length, principal point and distortion."},
    {Goal::kRig, "goal-rig", "A &stereo or multi-camera rig",
     "The lenses, and where the cameras sit relative to each other."},
    {Goal::kImuNoise, "goal-noise", "An IM&U's noise",
     "The noise densities and random walks that estimators ask for, from hours of the IMU lying "
     "still."},
    {Goal::kCheck, "goal-check", "&Check an existing calibration",
     "Whether it still fits the rig, on a new recording, with a board or without."},
}};

class GoalStep : public Step {
 public:
  explicit GoalStep(Session& shared) : Step(shared, "Goal") {
    set_heading(
        "What do you want to calibrate?",
        "A printed board gives the best result, and the next pages help you make one. A walk "
        "through a room will do too.");
    for (const GoalChoice& choice : kGoals) {
      auto* option = named(new QRadioButton(choice.title, this), choice.name);
      option->setProperty("role", "heading");
      option->setAccessibleDescription(choice.explanation);
      option->setChecked(choice.goal == session().goal);
      connect(option, &QRadioButton::clicked, this, [this, goal = choice.goal] { choose(goal); });
      QLabel* const explanation = text_label(choice.explanation, "muted");
      explanation->setContentsMargins(22, 0, 0, 10);
      body().addLayout(vbox({{option}, {explanation}}, 0));
    }
    form_->addRow("C&alibration to check", calibration_);
    form_->addRow("Save &results in", folder_);
    body().addLayout(form_);
    body().addStretch();
    folder_->set_paths(
        {path_from("~/Boresight/" + QDateTime::currentDateTime().toString("yyyy-MM-dd_HH-mm-ss"))});
    choose(session().goal);
  }

  void take_files(const std::vector<std::filesystem::path>& files) override {
    if (session().goal == Goal::kCheck) calibration_->set_paths({files.front()});
  }

  void commit() override {
    if (folder_->path().empty())
      throw Error("", "the results have nowhere to go", "Choose a folder for them");
    const io::OutputFolder writable(folder_->path(), {});
    session().folder = folder_->path();
    if (session().goal == Goal::kCheck) {
      if (calibration_->path().empty())
        throw Error("", "there is no calibration to check",
                    "Choose its file, such as a camchain.yaml");
      io::read_calibration(calibration_->path());
      session().calibration_to_check = calibration_->path();
      calibration_->remember();
    }
    clear_notice();
  }

 private:
  void choose(Goal goal) {
    session().goal = goal;
    calibration_->setEnabled(goal == Goal::kCheck);
    form_->labelForField(calibration_)->setEnabled(goal == Goal::kCheck);
    clear_notice();
    changed();
  }

  PathField* calibration_ =
      new PathField("calibration", PathField::kFile | PathField::kFolder,
                    "In Boresight's format, Kalibr's, or any other that it reads");
  PathField* folder_ = new PathField("results", PathField::kFolder, "");
  QFormLayout* form_ = new QFormLayout;
};

}  // namespace

Step* make_goal_step(Session& session) {
  return new GoalStep(session);
}

}  // namespace boresight::gui
