#include <fmt/format.h>

#include <QGridLayout>
#include <QLabel>
#include <QProgressBar>
#include <QPushButton>
#include <QString>
#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "gui/shared/camera_source.h"
#include "gui/shared/step.h"
#include "gui/widgets/image_view.h"
#include "jobs/live/guidance.h"
#include "jobs/live/playback.h"
#include "jobs/steps/previews.h"

namespace boresight::gui {
namespace {

/// What the page shows of a GuidanceState.
struct GuidanceScene {
  jobs::GuidanceState state;
  std::vector<Tile> tiles;
};

GuidanceScene guidance_scene(const jobs::GuidanceState& state) {
  GuidanceScene scene{state};
  for (std::size_t i = 0; i < state.frames.size(); ++i) {
    const calib::CameraObservations& camera = state.cameras[i];
    const jobs::LiveFrame& frame = state.frames[i];
    scene.tiles.push_back(
        {.caption = fmt::format("{}: {} corners", camera.name, frame.view.corners.size()),
         .size = camera.size,
         .image = jobs::for_display(frame.image, kShownSide),
         .corners = frame.view.corners,
         .coverage = state.guidance.coverage[i]});
  }
  return scene;
}

std::unique_ptr<jobs::FrameSource> open_frames(const Session& session, const Progress& progress) {
  if (session.source == SourceKind::kCameras)
    return open_cameras(session.cameras, session.selection.side_by_side);
  io::Recording recording = io::open_recording(
      session.inputs,
      {.selection = session.selection, .read_imus = session.uses_imu(), .progress = progress});
  if (session.captures() && !recording.cameras.front().has_images()) {
    throw Error(recording.cameras.front().origin, "it has no images to capture",
                "Go back, and open it as a plain recording");
  }
  return std::make_unique<jobs::Playback>(std::move(recording), session.captures());
}

GuidanceScene follow_source(const Session& session, const Task::Link& link,
                            const std::function<void(const GuidanceScene&)>& show) {
  // At most one picture is on its way to the window, however slow that is.
  auto is_posted = std::make_shared<std::atomic<bool>>(false);
  auto due = std::chrono::steady_clock::now();
  const auto on_state = [&](const jobs::GuidanceState& state) {
    if (std::chrono::steady_clock::now() < due || is_posted->exchange(true)) return;
    due = std::chrono::steady_clock::now() + std::chrono::milliseconds(45);
    link.post([is_posted, show, scene = guidance_scene(state)] {
      show(scene);
      *is_posted = false;
    });
  };
  if (session.source == SourceKind::kFollowed) {
    jobs::GuideJob job = session.guide_job();
    job.on_state = on_state;
    return guidance_scene(jobs::run_guide(job, link.progress).state);
  }
  return guidance_scene(jobs::run_guidance(
      *open_frames(session, link.progress),
      {session.board, session.capture, on_state, !session.recognises_board}, link.progress));
}

class GuidanceStep : public Step {
 public:
  explicit GuidanceStep(Session& shared) : Step(shared, "Guidance") {
    advice_->setMinimumHeight(3 * fontMetrics().height());
    played_->setTextVisible(false);
    gauge_rows_->setVerticalSpacing(9);
    gauge_rows_->setColumnMinimumWidth(1, 110);
    QBoxLayout* const side = vbox({{gauge_rows_}, {uncertainty_}, kSpareRoom});
    body().addWidget(advice_);
    body().addLayout(hbox({{view_, 1}, {side}}, 18), 1);
    body().addLayout(hbox({{toggle_}, {played_, 1}, {count_, 1}}));
    task_.on_error = [this](const Error& error) {
      show_error(error);
      settle();
    };
    task_.on_cancelled = [this] { settle(); };
  }

  bool applies() const override { return session().uses_cameras(); }

  void enter() override {
    const std::string how =
        is_capturing()
            ? "Follow the sentence until it says that there is enough. Every frame is saved."
        : is_following()
            ? "Follow the sentence until it says that there is enough, and then stop your recorder."
            : "The recording is played quickly; you need not wait for its end.";
    set_heading(is_capturing() || is_following() ? "Record" : "What the recording covers",
                qt(how + " Orange cells have seen no corner."));
    if (shown_key_ != session().source_key() || (is_capturing() && session().capture.empty())) {
      shown_key_ = session().source_key();
      clear_notice();
      show_scene({});
      advice_->setText(session().board ? "Press Start, and show the board to the cameras."
                                       : "Press Start, and walk about while you turn the cameras.");
      if (!is_capturing()) start();
    }
    settle();
  }

  void leave() override {
    if (task_.is_running() && !is_capturing()) shown_key_.clear();
    task_.abandon();
  }

  bool is_complete() const override {
    if (is_following()) return !task_.is_running();
    return !is_capturing() || (!task_.is_running() && io::is_present(session().capture));
  }

 private:
  bool is_capturing() const { return session().captures(); }
  bool is_following() const { return session().source == SourceKind::kFollowed; }

  void start() {
    clear_notice();
    advice_->setText("Starting…");
    if (is_capturing()) {
      session().capture = session().unused_path("capture");
      session().dropped.clear();
    }
    const Session& own = session();
    const Session asked{.goal = own.goal,
                        .board = own.board,
                        .target_files = own.target_files,
                        .recognises_board = own.recognises_board,
                        .source = own.source,
                        .inputs = own.inputs,
                        .selection = own.selection,
                        .cameras = own.cameras,
                        .capture = own.capture};
    task_.start(
        [this, asked](const Task::Link& link) {
          return follow_source(asked, link,
                               [this](const GuidanceScene& scene) { show_scene(scene); });
        },
        [this](const GuidanceScene& scene) { finish(scene); });
    settle();
  }

  void finish(const GuidanceScene& scene) {
    show_scene(scene);
    const calib::Guidance& guidance = scene.state.guidance;
    if (!guidance.is_enough)
      advice_->setText("You can solve this, but more would be better. Next time: " +
                       qt(in_wizard_words(guidance.advice)));
    if (is_capturing() && io::is_present(session().capture))
      show_notice("Saved as " + qt_path(session().capture), "info");
    settle();
  }

  void settle() {
    toggle_->setText(task_.is_running()          ? "&Stop"
                     : is_following()            ? "&Follow again"
                     : !is_capturing()           ? "&Play again"
                     : session().capture.empty() ? "&Start"
                                                 : "&Start afresh");
    changed();
  }

  void show_scene(const GuidanceScene& scene) {
    const jobs::GuidanceState& state = scene.state;
    view_->show_tiles(scene.tiles);
    advice_->setText(qt(in_wizard_words(state.guidance.advice)));
    set_role(*advice_, state.guidance.is_enough ? "enough" : "advice");
    uncertainty_->setText(qt(state.guidance.uncertainty));
    played_->setVisible(state.fraction.has_value());
    played_->setValue(static_cast<int>(100 * state.fraction.value_or(0)));
    count_->setText(
        is_following()
            ? QString("%1 s recorded").arg(state.seconds, 0, 'f', 1)
            : QString("%1 images%2").arg(state.frames_seen).arg(is_capturing() ? " saved" : ""));
    const std::vector<calib::Gauge>& gauges = state.guidance.gauges;
    while (gauges_.size() < gauges.size()) {
      const int row = static_cast<int>(gauges_.size());
      const auto& [label, bar] = gauges_.emplace_back(new QLabel, new QProgressBar);
      bar->setTextVisible(false);
      bar->setFixedWidth(110);
      gauge_rows_->addWidget(label, row, 0);
      gauge_rows_->addWidget(bar, row, 1);
    }
    for (std::size_t i = 0; i < gauges_.size(); ++i) {
      const auto& [label, bar] = gauges_[i];
      label->setVisible(i < gauges.size());
      bar->setVisible(i < gauges.size());
      if (i >= gauges.size()) continue;
      label->setText(qt(gauges[i].name));
      bar->setAccessibleName(label->text());
      bar->setValue(static_cast<int>(100 * gauges[i].fill));
      set_role(*bar, gauges[i].fill >= 1 ? "pass" : "");
    }
  }

  QLabel* advice_ = named(text_label({}, "advice"), "advice");
  ImageView* view_ = new ImageView("The cameras' images appear here");
  QGridLayout* gauge_rows_ = new QGridLayout;
  std::vector<std::pair<QLabel*, QProgressBar*>> gauges_;
  QLabel* uncertainty_ = text_label({}, "muted");
  QPushButton* toggle_ =
      button("", "start-stop", [this] { task_.is_running() ? task_.stop() : start(); });
  QProgressBar* played_ = named(new QProgressBar, "", "Played");
  QLabel* count_ = named(text_label({}, "muted"), "recorded");

  std::string shown_key_;
  Task task_;
};

}  // namespace

Step* make_guidance_step(Session& session) {
  return new GuidanceStep(session);
}

}  // namespace boresight::gui
