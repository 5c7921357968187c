#include <QElapsedTimer>
#include <QLabel>
#include <QProgressBar>
#include <QPushButton>
#include <QStackedWidget>
#include <QString>
#include <QTimer>
#include <QWidget>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "gui/shared/stage_plan.h"
#include "gui/shared/step.h"
#include "gui/widgets/options_form.h"

namespace boresight::gui {
namespace {

class SolveStep : public Step {
 public:
  explicit SolveStep(Session& shared) : Step(shared, "Solve") {
    set_heading("Solve",
                "No first guess is needed, and the options are chosen from the data unless you set "
                "them. The next page opens when it is done.");
    bar_->setRange(0, 1000);
    bar_->setTextVisible(false);
    stages_->setTextFormat(Qt::RichText);
    for (const std::string command : {"calibrate", "check", "imu-noise"}) {
      OptionsForm* const form = forms_[command] = new OptionsForm(command);
      form->on_change = [this, command] { take_options(command); };
      shown_form_->addWidget(form);
    }
    QBoxLayout* const progress =
        vbox({{stages_}, {bar_}, {status_}, {10}, {hbox({{toggle_}, kSpareRoom})}, kSpareRoom});
    body().addLayout(
        hbox({{progress, 2}, {vbox({{text_label("Options", "heading")}, {shown_form_, 1}}), 3}},
             28),
        1);
    connect(&ticker_, &QTimer::timeout, this, [this] { show_progress(); });
    task_.on_progress = [this](const std::string& stage, double fraction) {
      plan_.update(stage, fraction);
    };
    task_.on_cancelled = [this] { settle("Cancelled. Nothing was written."); };
    task_.on_error = [this](const Error& error) {
      settle("It could not be solved.");
      show_error(error);
    };
  }

  void enter() override {
    shown_form_->setCurrentWidget(forms_[session().command()]);
    if (!is_complete()) attempt([this] { start(); });
  }

  void reveal(const Control& control) override { forms_[session().command()]->follow(control); }

  void leave() override {
    if (task_.is_running()) settle("");
    task_.abandon();
  }

  bool is_complete() const override { return !task_.is_running() && solved_key_ == key(); }

 private:
  std::string key() const { return session().solve_command() + session().board_yaml(); }

  void take_options(const std::string& command) {
    const std::vector<cli::OptionValues> before = session().frame_options();
    session().options[command] = forms_[command]->values();
    // Frames are numbered among those that are read.
    if (session().frame_options() != before) session().dropped.clear();
    clear_notice();
    if (!task_.is_running())
      status_->setText(is_complete() ? "Done." : "The options have changed: solve again.");
    changed();
  }

  /// Throws Error for a wrong option.
  void start() {
    Session& own = session();
    const auto completed = [&](auto job) {
      return with_options(own.command(), std::move(job), own.options_for(own.command()));
    };
    const auto done = [this, asked = key()](auto result) {
      session().result = std::move(result);
      ++session().solves;
      solved_key_ = asked;
      settle(QString("Done in %1 s.").arg(1e-3 * static_cast<double>(clock_.elapsed()), 0, 'f', 1));
      turn(1);
    };
    if (own.goal == Goal::kImuNoise) {
      task_.start(jobs::run_imu_noise, completed(own.noise_job()), done);
    } else if (own.goal == Goal::kCheck) {
      task_.start(jobs::run_check, completed(own.check_job()), done);
    } else {
      jobs::CalibrateJob job = completed(own.calibrate_job());
      job.seen = std::exchange(own.corners_to_reuse, nullptr);
      job.keeps_seen = true;
      task_.start(jobs::run_calibrate, job, done);
    }
    solved_key_.clear();
    plan_ = StagePlan(own.goal, own.board || own.recognises_board);
    clock_.start();
    ticker_.start(100);
    clear_notice();
    toggle_->setText("&Cancel");
    shown_form_->setEnabled(false);
    show_progress();
    changed();
  }

  void show_progress() {
    const bool is_done = is_complete();
    QString rows;
    for (std::size_t i = 0; i < plan_.stages().size(); ++i) {
      const bool is_past = is_done || i < plan_.current();
      const bool is_now = !is_done && i == plan_.current();
      rows += QString(
                  "<tr><td width=26 style='color:%1'>%2</td><td "
                  "style='padding-bottom:10px;%3'>%4</td></tr>")
                  .arg(is_past ? "#1c9c7c" : "#1f63b5",
                       is_past  ? "✓"
                       : is_now ? "●"
                                : "",
                       is_now    ? "font-weight:600"
                       : is_past ? ""
                                 : "color:#7b8594",
                       qt(plan_.stages()[i].name));
    }
    stages_->setText("<table>" + rows + "</table>");
    bar_->setValue(is_done ? 1000 : static_cast<int>(1000 * plan_.fraction()));
    const std::optional<double> left =
        plan_.seconds_left(1e-3 * static_cast<double>(clock_.elapsed()));
    status_->setText(left ? QString("About %1 s left").arg(std::ceil(*left)) : "Working…");
  }

  void settle(const QString& status) {
    ticker_.stop();
    show_progress();
    status_->setText(status);
    toggle_->setText("&Solve again");
    shown_form_->setEnabled(true);
    changed();
  }

  QLabel* stages_ = new QLabel;
  QProgressBar* bar_ = named(new QProgressBar, "", "Progress");
  QLabel* status_ = named(text_label({}, "muted"), "status");
  QPushButton* toggle_ = button("&Solve again", "solve-cancel", [this] {
    attempt([this] { task_.is_running() ? task_.stop() : start(); });
  });
  QStackedWidget* shown_form_ = new QStackedWidget;
  std::map<std::string, OptionsForm*> forms_;

  StagePlan plan_;
  QElapsedTimer clock_;
  QTimer ticker_;
  std::string solved_key_;
  Task task_;
};

}  // namespace

Step* make_solve_step(Session& session) {
  return new SolveStep(session);
}

}  // namespace boresight::gui
