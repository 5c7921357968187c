#include <fmt/format.h>
#include <fmt/ranges.h>

#include <QApplication>
#include <QCheckBox>
#include <QClipboard>
#include <QComboBox>
#include <QDesktopServices>
#include <QFontDatabase>
#include <QLabel>
#include <QLayout>
#include <QPlainTextEdit>
#include <QPushButton>
#include <QStackedWidget>
#include <QString>
#include <QUrl>
#include <QWidget>
#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "gui/shared/step.h"
#include "gui/widgets/findings_view.h"
#include "gui/widgets/options_form.h"
#include "gui/widgets/path_field.h"
#include "gui/widgets/plot_view.h"
#include "io/calibrations/calibration_file.h"
#include "report/odometry_text.h"
#include "report/pages/trajectory_report.h"

namespace boresight::gui {
namespace {

/// A place that shows a command's result, or its options while a button is down.
struct ResultOrOptions {
  ResultOrOptions(const std::string& command, QWidget* result, const char* title)
      : form(new OptionsForm(command)) {
    place->addWidget(result);
    place->addWidget(form);
    toggle = named(new QPushButton(title), (command + "-options").c_str());
    toggle->setCheckable(true);
    QObject::connect(toggle, &QPushButton::toggled, place, &QStackedWidget::setCurrentIndex);
  }

  OptionsForm* form;
  QStackedWidget* place = new QStackedWidget;
  QPushButton* toggle;
};

class ExportStep : public Step {
 public:
  explicit ExportStep(Session& shared) : Step(shared, "Validate and export") {
    body().addLayout(hbox({{make_validation(), 6}, {make_files(), 5}}, 22), 1);
    odometry_.on_progress = [this](const std::string& stage, double fraction) {
      verdict_->setText(QString("%1: %2 %").arg(qt(stage)).arg(static_cast<int>(100 * fraction)));
    };
    odometry_.on_cancelled = [this] { reset_validation(); };
    odometry_.on_error = [this](const Error& error) {
      reset_validation();
      show_error(error, "vio");
    };
    exporting_.on_error = [this](const Error& error) { show_error(error, "convert"); };
  }

  void enter() override {
    const Session& own = session();
    if (std::exchange(shown_, own.solves) == own.solves) return;
    const bool has_imu =
        own.fit() && (own.goal == Goal::kCheck ? io::read_calibration(own.calibration_to_check)
                                               : own.fit()->calibration)
                         .rig.has_imu();
    set_heading(has_imu ? "Validate and export" : "Export",
                "The results are in " + qt_path(own.outcome().folder) + ": " +
                    qt(fmt::format("{}", fmt::join(own.outcome().files, ", "))) + '.');
    validation_->setVisible(has_imu);
    exports_->setVisible(own.fit() != nullptr);
    format_->clear();
    for (const jobs::ExportFormat& format : jobs::export_formats()) {
      if (has_imu || !format.needs_imu) format_->addItem(qt(format.title), qt(format.name));
    }
    format_->setCurrentIndex(format_->findData(has_imu ? "openvins" : "ros"));
    exported_->show_findings(
        {}, "Choose your estimator's format. Whatever that has no place for is listed here.");
    commands_->setPlainText(qt(own.solve_command()));
    reset_validation();
    clear_notice();
    if (own.outcome().verdict() == Verdict::kFail)
      show_notice(
          "The verdict was fail. Do not put this result on a robot: go back and follow the "
          "findings.",
          "fail");
  }

  void leave() override {
    if (odometry_.is_running()) reset_validation();
    odometry_.abandon();
    exporting_.abandon();
  }

  void take_files(const std::vector<std::filesystem::path>& files) override {
    recording_->set_paths({files.front()});
  }

  void reveal(const Control& control) override {
    for (const ResultOrOptions* own : {&vio_, &convert_}) {
      if (own->form->findChild<QWidget*>(qt(control.widget)) == nullptr) continue;
      own->toggle->setChecked(true);
      own->form->follow(control);
    }
  }

 private:
  QWidget* make_validation() {
    for (const vio::Estimator& estimator : vio::estimators())
      estimator_->addItem(qt(estimator.title),
                          &estimator == vio::estimators().data() ? "" : qt(estimator.name));
    estimator_->addItem("All of them, side by side", qt(jobs::kAllEstimators));
    return fill(validation_,
                vbox({{text_label("Prove it: run odometry on the calibration", "heading")},
                      {recording_},
                      {hbox({{estimator_, 1}, {loops_}, {vio_.toggle}})},
                      {hbox({{run_}, {verdict_, 1}, {odometry_report_}})},
                      {vio_.place, 5},
                      {evidence_, 2}}));
  }

  QLayout* make_files() {
    QPushButton* const write =
        button("&Export", "export", [this] { attempt([this] { export_files(); }); });
    fill(exports_, vbox({{text_label("Files for your estimator", "heading")},
                         {hbox({{format_, 1}, {convert_.toggle}, {write}})},
                         {convert_.place, 1}}));
    exports_->layout()->setContentsMargins(0, 0, 0, 8);
    commands_->setReadOnly(true);
    commands_->setTabChangesFocus(true);
    commands_->setFont(QFontDatabase::systemFont(QFontDatabase::FixedFont));
    const auto copy = [this] { QApplication::clipboard()->setText(commands_->toPlainText()); };
    const auto report = [this] { open(session().outcome().folder / "report.html"); };
    const auto folder = [this] { open(session().folder); };
    return vbox({{exports_, 3},
                 {text_label("The same from the command line", "heading")},
                 {commands_, 3},
                 {hbox({{button("&Copy the commands", "copy", copy)},
                        kSpareRoom,
                        {button("Open the &report", "report", report)},
                        {button("Open the &folder", "folder", folder)}})}});
  }

  void open(const std::filesystem::path& path) {
    if (!QDesktopServices::openUrl(QUrl::fromLocalFile(qt_path(path))))
      show_error(
          {path, "no program here opens it",
           "Install a web browser and a file manager, or copy it to a machine that has them"});
  }

  void add_command(const std::string& line) {
    if (!commands_->toPlainText().contains(qt(line))) commands_->appendPlainText('\n' + qt(line));
  }

  void reset_validation() {
    run_->setText("Run the &VIO");
    verdict_->clear();
    set_role(*verdict_, "muted");
    odometry_report_->hide();
    path_->show_plot({.x = {"x (m)"}, .y = {"y (m)"}});
    evidence_->show_findings({},
                             "The best test is another recording, of the rig moving through an "
                             "ordinary room. It needs no board.");
  }

  /// The recording that was solved is read as it was then, unless the form says otherwise.
  std::vector<cli::OptionValues> vio_options() const {
    std::vector<cli::OptionValues> options = vio_.form->values();
    if (!recording_->path().empty()) return options;
    for (const cli::OptionValues& given : session().frame_options()) {
      if (std::ranges::count(options, given.name, &cli::OptionValues::name) == 0)
        options.push_back(given);
    }
    return options;
  }

  void validate() {
    if (odometry_.is_running()) return odometry_.stop();
    reset_validation();
    clear_notice();
    jobs::VioJob job = session().vio_job(recording_->path());
    job.estimator = estimator_->currentData().toString().toStdString();
    job.close_loops = loops_->isChecked();
    const std::vector<cli::OptionValues> options = vio_options();
    const std::string line = command_line(job) + shell_words(options);
    job = with_options("vio", job, options);
    run_->setText("Cancel the &VIO");
    vio_.toggle->setChecked(false);
    odometry_.start(jobs::run_vio, job, [this, line](const jobs::VioResult& result) {
      const vio::Validation& validation = result.runs.front();
      reset_validation();
      recording_->remember();
      show_verdict(*verdict_, result.outcome.findings);
      odometry_report_->show();
      path_->show_plot(report::path_plots(validation.trajectory(),
                                          validation.errors ? &*validation.errors : nullptr)[0]);
      evidence_->show_findings(result.outcome.findings, qt(report::odometry_text(validation)));
      offer_controls(result.outcome.findings, "vio");
      add_command(line);
    });
  }

  void export_files() {
    clear_notice();
    const std::vector<cli::OptionValues> options = convert_.form->values();
    const jobs::ConvertJob job = with_options(
        "convert", session().convert_job(format_->currentData().toString().toStdString()), options);
    convert_.toggle->setChecked(false);
    exporting_.start(
        [job](const Task::Link& link) { return jobs::run_convert(job, link.progress).outcome; },
        [this, line = command_line(job) + shell_words(options)](const jobs::JobOutcome& outcome) {
          exported_->show_findings(outcome.findings,
                                   qt(fmt::format("Wrote into {}: {}.", outcome.folder.native(),
                                                  fmt::join(outcome.files, ", "))));
          offer_controls(outcome.findings, "convert");
          add_command(line);
        });
  }

  QWidget* validation_ = new QWidget;
  PathField* recording_ = new PathField("walk", PathField::kFile | PathField::kFolder,
                                        "On the same recording, or choose another");
  QComboBox* estimator_ = named(new QComboBox, "estimator", "Estimator");
  QCheckBox* loops_ = named(new QCheckBox("Close &loops"), "loops");
  QPushButton* run_ = button("", "run-vio", [this] { attempt([this] { validate(); }); });
  QLabel* verdict_ = named(text_label(), "odometry-verdict");
  QPushButton* odometry_report_ = button(
      "Its re&port", "vio-report", [this] { open(session().vio_job({}).output / "report.html"); });
  PlotView* path_ = new PlotView("Path from above");
  FindingsView* evidence_ = new FindingsView;
  QWidget* exports_ = new QWidget;
  QComboBox* format_ = named(new QComboBox, "format", "Format");
  FindingsView* exported_ = named(new FindingsView, "exported");
  ResultOrOptions vio_{"vio", path_, "&Options"};
  ResultOrOptions convert_{"convert", exported_, "Op&tions"};
  QPlainTextEdit* commands_ = named(new QPlainTextEdit, "commands", "Command line");

  int shown_ = 0;
  Task odometry_;
  Task exporting_;
};

}  // namespace

Step* make_export_step(Session& session) {
  return new ExportStep(session);
}

}  // namespace boresight::gui
