#include <fmt/format.h>

#include <QFrame>
#include <QLabel>
#include <QString>
#include <QTabWidget>
#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "gui/review/tabs.h"
#include "gui/shared/step.h"
#include "gui/widgets/findings_view.h"

namespace boresight::gui {
namespace {

QString fit_summary(const calib::CalibrationResult& fit) {
  std::string text;
  for (std::size_t i = 0; i < fit.cameras.size(); ++i) {
    const calib::CameraFit& camera = fit.cameras[i];
    text += fmt::format("{}: {}, {:.3f} px RMS, with the {} in {} of {} frames.\n",
                        fit.calibration.rig.cameras[i].name,
                        fit.calibration.rig.cameras[i].lens.model(), camera.rms_px,
                        fit.source == calib::Source::kScene ? "scene" : "board",
                        camera.frames_detected, camera.frames);
  }
  return qt(text);
}

class ReviewStep : public Step {
 public:
  explicit ReviewStep(Session& shared) : Step(shared, "Review") {
    set_heading("Review", "Read the findings first: each says what to record again, if anything.");
    body().addWidget(verdict_);
    body().addWidget(tabs_, 1);
  }

  void enter() override {
    const Session& own = session();
    if (std::exchange(shown_, own.solves) == own.solves) return;
    const QString open_tab = tabs_->tabText(tabs_->currentIndex());
    while (tabs_->count() > 0) delete tabs_->widget(0);
    show_verdict(*verdict_, own.outcome().findings);
    offer_controls(own.outcome().findings);
    auto* findings = named(new FindingsView, "findings", "Findings");
    findings->setFrameShape(QFrame::NoFrame);
    findings->show_findings(own.outcome().findings,
                            own.fit() ? fit_summary(*own.fit()) : QString());
    tabs_->addTab(findings, "&Findings");
    if (const auto* noise = std::get_if<jobs::ImuNoiseResult>(&own.result)) {
      tabs_->addTab(make_noise_tab(noise->analysis), "&Allan deviation");
    } else {
      add_camera_tabs();
    }
    // With nothing to read, the figures come first.
    tabs_->setCurrentIndex(own.outcome().findings.empty() ? 1 : 0);
    for (int i = 0; i < tabs_->count() && !own.dropped.empty(); ++i) {
      if (tabs_->tabText(i) == open_tab) tabs_->setCurrentIndex(i);
    }
  }

 private:
  void add_camera_tabs() {
    const Session& own = session();
    const Calibration& calibration = own.fit()->calibration;
    std::function<void(std::vector<jobs::FrameName>)> solve_without;
    if (const auto* check = std::get_if<jobs::CheckJobResult>(&own.result)) {
      tabs_->addTab(make_changes_tab(check->check), "&Changes");
    } else {
      tabs_->addTab(make_parameters_tab(calibration), "&Parameters");
      solve_without = [this](std::vector<jobs::FrameName> frames) {
        session().dropped = std::move(frames);
        session().corners_to_reuse = std::get<jobs::CalibrateResult>(session().result).seen;
        turn(-1);
      };
    }
    tabs_->addTab(make_views_tab(own, solve_without), "&Views");
    if (std::ranges::all_of(own.recording().cameras, &io::CameraStream::has_images))
      tabs_->addTab(make_previews_tab(own), "Previe&ws");
    if (calibration.rig.has_imu() || calibration.rig.cameras.size() > 1)
      tabs_->addTab(make_rig_tab(calibration.rig), "Ri&g");
  }

  QLabel* verdict_ = named(text_label(), "verdict");
  QTabWidget* tabs_ = named(new QTabWidget, "tabs");
  int shown_ = 0;
};

}  // namespace

Step* make_review_step(Session& session) {
  return new ReviewStep(session);
}

}  // namespace boresight::gui
