#include <QCheckBox>
#include <QComboBox>
#include <QGridLayout>
#include <QLabel>
#include <QLineEdit>
#include <QRegularExpression>
#include <QSizePolicy>
#include <QStackedWidget>
#include <QString>
#include <QStringList>
#include <QWidget>
#include <algorithm>
#include <array>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "gui/shared/camera_source.h"
#include "gui/shared/opened_source.h"
#include "gui/shared/step.h"
#include "gui/widgets/path_field.h"
#include "gui/widgets/scrubber.h"
#include "gui/widgets/stream_table.h"
#include "io/base/strings.h"
#include "io/calibrations/kalibr_imu.h"

namespace boresight::gui {
namespace {

class SourceStep : public Step {
 public:
  explicit SourceStep(Session& shared) : Step(shared, "Source") {
    kind_->addItems({"A recording", "A recording that is being made",
                     "A recording, played as if it were live", "Live cameras"});
    devices_->setEditable(true);
    devices_->lineEdit()->setPlaceholderText("/dev/video0, or several with spaces between");
    size_->addItems({"Its usual size", "640 x 480", "752 x 480", "1280 x 480", "1280 x 720",
                     "1280 x 800", "1920 x 1080", "2560 x 720"});
    size_->setEditable(true);
    lay_out_page();
    connect(kind_, &QComboBox::currentTextChanged, this, [this] { enter(); });
    connect(devices_, &QComboBox::editTextChanged, this, [this] { judge(); });
    connect(side_by_side_, &QCheckBox::toggled, this, [this] { open(); });
    recording_->on_change = imu_data_->on_change = [this] {
      opened_key_.clear();
      open();
    };
    streams_->on_change = [this] { judge(); };
    task_.on_error = [this](const Error& error) { show_error(error); };
  }

  void take_files(const std::vector<std::filesystem::path>& files) override {
    if (is_live()) kind_->setCurrentIndex(0);
    recording_->set_paths(files);
  }

  void enter() override {
    const bool has_cameras = session().uses_cameras();
    if (has_cameras) {
      set_heading("Open a recording, or connect a camera",
                  !session().board && !session().recognises_board
                      ? "Walk through a room for a minute, while you turn and sway the rig."
                  : session().goal == Goal::kInertial
                      ? "Fix the board and move the rig before it for a minute: turn and move it "
                        "briskly about and along every axis, with the board in view."
                      : "Show the board in every part of the image: near and far, and at a slant.");
    } else {
      set_heading("Open a log of the IMU at rest",
                  "Let it warm up, and leave it lying still for three hours. A shorter log gives "
                  "the white noise, and bounds on the rest.");
      kind_->setCurrentIndex(0);
    }
    for (QWidget* field : std::array<QWidget*, 2>{kind_, side_by_side_})
      field->setEnabled(has_cameras);
    for (QWidget* field : {imu_data_, imu_file_})
      field->setEnabled(session().uses_imu() && !is_live());
    poses_->setEnabled(has_cameras && (session().board || session().recognises_board) &&
                       !is_live());
    for (QWidget* field : std::array<QWidget*, 5>{more_, further_, odometry_, heights_, urdf_})
      field->setEnabled(has_cameras && !is_live());
    sources_->setCurrentIndex(is_live() ? 1 : 0);
    streams_->setVisible(!is_live());
    scrubber_->setVisible(!is_live() && has_cameras);
    if (is_live() && devices_->count() == 0) {
      for (const std::string& device : video_devices()) devices_->addItem(qt(device));
    }
    // Coming from the board's page, the session holds what was chosen there.
    if (taken_target_.empty() || session().target_files != taken_target_)
      chosen_ = {session().board, session().target_files};
    if (session().recognises_board) chosen_ = {};
    is_entered_ = true;
    open();
  }

  void reveal(const Control& control) override {
    const auto* const field = findChild<QWidget*>(qt(control.widget));
    if (field != nullptr && field->isEnabled() && !field->isVisibleTo(this))
      more_->setChecked(true);
  }

  void leave() override {
    is_entered_ = false;
    if (task_.is_running()) opened_key_.clear();
    task_.abandon();
  }

  bool is_complete() const override { return is_usable_; }

  void commit() override {
    Session& own = session();
    take_fields(own);
    taken_target_ = opened_ ? opened_->own_target : std::vector<std::filesystem::path>();
    std::tie(own.board, own.target_files) = chosen_;
    if (opened_ && (own.recognises_board || !opened_->own_target.empty()))
      std::tie(own.board, own.target_files) = std::pair(opened_->board, opened_->own_target);
    if (!own.imu.empty()) io::read_kalibr_imu(own.imu);
    for (const std::string& height : own.robot.heights) {
      if (!jobs::HeightWords::parse(height))
        throw Error("Heights", io::in_quotes(height) + " is not a height",
                    "Type each sensor with its metres, as in cam0=0.40 imu0=0.33");
    }
    if (!is_live()) {
      own.selection.topics = ticked_topics();
      for (PathField* field :
           {recording_, imu_data_, imu_file_, poses_, further_, odometry_, urdf_})
        field->remember();
    }
    if (std::exchange(committed_key_, own.source_key()) == own.source_key()) return;
    own.capture.clear();
    own.dropped.clear();
  }

 private:
  void lay_out_page() {
    sources_->addWidget(recording_);
    sources_->addWidget(fill(new QWidget, hbox({{devices_, 1}, {size_}})));
    sources_->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
    auto* grid = new QGridLayout;
    const auto add = [&](const char* text, QWidget* field, int row, int column, int span) {
      auto* label = new QLabel(text);
      label->setBuddy(field == sources_ ? recording_ : field);
      grid->addWidget(label, row, column);
      grid->addWidget(field, row, column + 1, 1, span);
      return label;
    };
    add("&Source", kind_, 0, 0, 1);
    grid->addWidget(side_by_side_, 0, 2, 1, 2);
    add("&Path", sources_, 1, 0, 3);
    add("IMU &table", imu_data_, 2, 0, 1);
    add("&IMU noise", imu_file_, 2, 2, 1);
    add("&Marker poses", poses_, 3, 0, 1);
    grid->addWidget(more_, 3, 2, 1, 2);
    for (QWidget* part : std::initializer_list<QWidget*>{
             add("Solve &with", further_, 4, 0, 1), add("&Odometry", odometry_, 4, 2, 1),
             add("&Heights", heights_, 5, 0, 1), add("&URDF", urdf_, 5, 2, 1), further_, odometry_,
             heights_, urdf_}) {
      part->hide();
      connect(more_, &QCheckBox::toggled, part, &QWidget::setVisible);
    }
    heights_->setPlaceholderText("Above the base, in metres: cam0=0.40 imu0=0.33");
    grid->setColumnStretch(1, 1);
    grid->setColumnStretch(3, 1);
    body().addLayout(grid);
    body().addWidget(streams_);
    body().addWidget(scrubber_, 1);
    body().addStretch();
  }

  SourceKind kind() const { return static_cast<SourceKind>(kind_->currentIndex()); }
  bool is_live() const { return kind() == SourceKind::kCameras; }

  void take_fields(Session& into) const {
    into.source = kind();
    into.inputs = recording_->paths();
    into.selection = {.imu_data = imu_data_->isEnabled() ? imu_data_->path() : "",
                      .side_by_side = side_by_side_->isEnabled() && side_by_side_->isChecked()};
    into.imu = imu_file_->isEnabled() ? imu_file_->path() : "";
    into.robot = {.poses = poses_->isEnabled() ? poses_->path() : ""};
    into.further.clear();
    if (more_->isEnabled() && more_->isChecked()) {
      into.further = further_->paths();
      into.robot.odometry = odometry_->path();
      into.robot.urdf = urdf_->path();
      for (const QString& height : heights_->text().split(' ', Qt::SkipEmptyParts))
        into.robot.heights.push_back(height.toStdString());
    }
    const QStringList sides =
        size_->currentText().split(QRegularExpression("\\D+"), Qt::SkipEmptyParts);
    into.cameras = {
        {}, sides.size() == 2 ? ImageSize{sides[0].toInt(), sides[1].toInt()} : ImageSize()};
    for (const QString& device : devices_->currentText().split(' ', Qt::SkipEmptyParts))
      into.cameras.devices.push_back(device.toStdString());
  }

  void open() {
    if (!is_entered_) return;
    Session asked{.goal = session().goal,
                  .board = chosen_.first,
                  .board_is_default = session().board_is_default,
                  .recognises_board = session().recognises_board};
    take_fields(asked);
    if (std::exchange(opened_key_, asked.source_key()) == asked.source_key()) return;
    task_.abandon();
    show_source(std::nullopt);
    if (is_live() || asked.inputs.empty()) return;
    show_notice("Opening…", "info");
    task_.start(open_source, asked,
                [this](OpenedSource opened) { show_source(std::move(opened)); });
  }

  void show_source(std::optional<OpenedSource> opened) {
    opened_ = std::move(opened);
    const bool wants_one = session().goal == Goal::kCamera && !side_by_side_->isChecked();
    streams_->show_streams(opened_ ? opened_->inspection : jobs::Inspection(),
                           wants_one ? 1 : std::numeric_limits<std::size_t>::max(),
                           session().uses_imu());
    scrubber_->show_cameras(opened_ ? opened_->cameras : std::vector<io::CameraStream>(),
                            opened_ ? opened_->board : std::nullopt);
    judge();
  }

  void judge() {
    clear_notice();
    is_usable_ = (is_live() || opened_) &&
                 attempt([this] { is_live() ? require_cameras() : require_streams(); });
    changed();
  }

  void require_cameras() {
    Session asked;
    take_fields(asked);
    const std::size_t count = asked.cameras.devices.size() * (side_by_side_->isChecked() ? 2 : 1);
    if (session().goal == Goal::kInertial)
      throw Error("", "a live camera brings no IMU samples",
                  "Record both with the rig's own software, and open that recording");
    if (session().recognises_board)
      throw Error("", "a board is recognised only in a recording",
                  "Go back, and describe the board");
    if (count == 0)
      throw Error("", "no camera is named",
                  "Plug one in, and type its device, such as /dev/video0");
    require_camera_count(count);
    show_notice(
        "Lock the focus and the zoom first. The next page starts the cameras, and saves what they "
        "see.",
        "info");
  }

  void require_camera_count(std::size_t count) const {
    if (count == 0)
      throw Error("", "there is no camera to calibrate",
                  "Tick one, or open a recording that has images");
    if (count == 1 && session().goal == Goal::kRig)
      throw Error("", "a rig takes two cameras or more",
                  "Add the others, or go back and choose one camera as the goal");
  }

  void require_streams() {
    const jobs::Inspection& inspection = opened_.value().inspection;
    if (kind() == SourceKind::kFollowed && inspection.cameras.empty())
      return show_notice("It has no images yet. Start the recorder; the next page waits for it.",
                         "info");
    const std::vector<std::size_t> cameras = streams_->ticked_cameras();
    if (session().uses_cameras()) require_camera_count(cameras.size());
    if (side_by_side_->isChecked() && cameras.size() < inspection.cameras.size())
      throw Error("", "the halves of an image go together", "Tick all the cameras");
    for (const std::size_t i : cameras) {
      if (const std::optional<targets::BoardMismatch>& mismatch = opened_->mismatches[i])
        throw Error(inspection.cameras[i].origin, mismatch->cause,
                    mismatch->remedy + ". The board is on the page before");
      if (session().goal == Goal::kInertial && !inspection.cameras[i].first)
        throw Error(inspection.cameras[i].origin,
                    "its images have no time stamps, which an IMU needs",
                    "Go back and choose a goal without an IMU, or list the stamps in a data.csv");
    }
    if (session().goal == Goal::kInertial && streams_->ticked_imus().empty())
      throw Error("", "there are no IMU samples",
                  "Tick an IMU or give its table, or go back and choose a goal without one");
    const auto warning =
        std::ranges::find(inspection.findings, Severity::kWarn, &Finding::severity);
    if (warning != inspection.findings.end()) {
      show_notice(qt(warning->message + '\n' + in_wizard_words(warning->advice) +
                     (opened_->on_board.empty() ? "" : "\n") + opened_->on_board),
                  "warn");
      offer_controls({&*warning, 1});
    } else if (!opened_->on_board.empty()) {
      const bool is_sure =
          !opened_->own_target.empty() || (session().recognises_board && opened_->board);
      show_notice(qt(opened_->on_board), is_sure ? "info" : "warn");
    }
  }

  /// Only as many as it takes to say what was ticked.
  std::vector<std::string> ticked_topics() const {
    const jobs::Inspection& inspection = opened_.value().inspection;
    std::vector<std::string> topics;
    if (streams_->ticked_cameras().size() < inspection.cameras.size()) {
      for (const std::size_t i : streams_->ticked_cameras())
        topics.push_back(inspection.cameras[i].topic);
    }
    if (inspection.imus.size() > 1 && session().uses_imu()) {
      for (const std::size_t i : streams_->ticked_imus())
        topics.push_back(inspection.imus[i].topic);
    }
    return topics;
  }

  QComboBox* kind_ = named(new QComboBox, "source-kind");
  QCheckBox* side_by_side_ = named(new QCheckBox("&Left and right in each image"), "side-by-side");
  QStackedWidget* sources_ = new QStackedWidget;
  PathField* recording_ =
      new PathField("recording", PathField::kFile | PathField::kFolder | PathField::kSeveral,
                    "A ROS bag, an MCAP file, a video, a folder or a table");
  QComboBox* devices_ = named(new QComboBox, "devices");
  QComboBox* size_ = new QComboBox;
  PathField* imu_data_ = new PathField("imu-data", PathField::kFile, "If the recording has no IMU");
  PathField* imu_file_ = new PathField("imu", PathField::kFile, "An imu.yaml, if you have one");
  PathField* poses_ = new PathField("poses", PathField::kFile | PathField::kFolder,
                                    "From motion capture or a robot's arm");
  QCheckBox* more_ = named(new QCheckBox("There are more &recordings, or wheels"), "more-inputs");
  PathField* further_ =
      new PathField("further", PathField::kFile | PathField::kFolder | PathField::kSeveral,
                    "Other recordings of this rig");
  PathField* odometry_ = new PathField("odometry", PathField::kFile, "A table, or a topic");
  QLineEdit* heights_ = named(new QLineEdit, "heights");
  PathField* urdf_ = new PathField("urdf", PathField::kFile, "If it has those heights");
  StreamTable* streams_ = named(new StreamTable, "streams", "Streams");
  Scrubber* scrubber_ = new Scrubber("Drop a recording here");

  bool is_entered_ = false;
  bool is_usable_ = false;
  /// The board of the page before with its file, and the recording's own file if that was taken.
  std::pair<std::optional<targets::BoardSet>, std::vector<std::filesystem::path>> chosen_;
  std::vector<std::filesystem::path> taken_target_;
  std::string opened_key_;
  std::string committed_key_;
  std::optional<OpenedSource> opened_;
  Task task_;
};

}  // namespace

Step* make_source_step(Session& session) {
  return new SourceStep(session);
}

}  // namespace boresight::gui
