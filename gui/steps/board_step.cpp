#include <QComboBox>
#include <QDir>
#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QFormLayout>
#include <QLabel>
#include <QPushButton>
#include <QSignalBlocker>
#include <QSizePolicy>
#include <QSpinBox>
#include <QString>
#include <QWidget>
#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "gui/shared/step.h"
#include "gui/widgets/path_field.h"
#include "gui/widgets/sheet_view.h"
#include "io/target_file.h"
#include "jobs/steps/target_choice.h"
#include "targets/print/layout.h"

namespace boresight::gui {
namespace {

class BoardStep : public Step {
 public:
  explicit BoardStep(Session& shared) : Step(shared, "Board") {
    set_heading("Choose a board",
                "Print it at 100 % on matt paper, as large as you can, and glue it to something "
                "flat and stiff. Or describe the board that you have, or do without one.");
    std::erase_if(presets_, [](const auto& preset) { return preset.label.empty(); });
    for (const auto& preset : presets_) kind_->addItem(qt(preset.label));
    kind_->addItem("From a target file (ChArUco and circles too)");
    kind_->addItem("No board: an ordinary room");
    kind_->addItem("Recognise it in the images");
    for (const targets::Paper& paper : targets::papers()) paper_->addItem(qt(paper.name));
    paper_->setCurrentText("A3");
    for (QSpinBox* count : {columns_, rows_}) count->setRange(3, 200);
    count_->setRange(1, 64);
    count_->setToolTip("Cameras that look different ways each need a board in view.");
    spacing_->setRange(0.05, 2);
    spacing_->setDecimals(3);
    spacing_->setSingleStep(0.05);
    spacing_->setValue(targets::field_value({}, targets::Role::kGap).value_or(0));
    size_->setRange(0.1, 1999);
    size_->setDecimals(3);
    span_->setRange(0.1, 1e6);
    span_->setDecimals(1);
    for (QDoubleSpinBox* length : {size_, span_}) length->setSuffix(" mm");
    lay_out_page();
    connect(kind_, &QComboBox::currentTextChanged, this, [this] { take_kind(); });
    connect(paper_, &QComboBox::currentTextChanged, this, [this] { redesign(); });
    for (QSpinBox* count : {columns_, rows_, count_})
      connect(count, &QSpinBox::textChanged, this, [this] { redesign(); });
    connect(spacing_, &QDoubleSpinBox::textChanged, this, [this] { redesign(); });
    connect(size_, &QDoubleSpinBox::textChanged, this,
            [this] { measure(size_->value() / 1e3, size_); });
    connect(span_, &QDoubleSpinBox::textChanged, this,
            [this] { measure(span_->value() / 1e3 / span_in_elements(), span_); });
    file_->on_change = [this] {
      if (!file_->path().empty()) kind_->setCurrentIndex(static_cast<int>(presets_.size()));
      redesign();
    };
    take_kind();
    is_untouched_ = true;
  }

  bool applies() const override { return session().uses_cameras(); }
  void reveal(const Control& control) override {
    if (control.option == "--target") kind_->setCurrentIndex(static_cast<int>(presets_.size()));
  }
  bool is_complete() const override { return is_undescribed() || drawn_.has_value(); }
  void take_files(const std::vector<std::filesystem::path>& files) override {
    file_->set_paths(files);
  }

  void commit() override {
    session().board_is_default = is_untouched_;
    session().recognises_board = is_recognised();
    if (is_undescribed()) {
      session().board.reset();
      session().target_files.clear();
      return;
    }
    if (is_from_file()) file_->remember();
    const targets::BoardSet boards = as_measured();
    session().board = boards;
    if (is_from_file() && measured_ == targets::element_size(boards_.front())) {
      session().target_files = file_->paths();
      return;
    }
    written_.resize(boards.size());
    for (std::size_t i = 0; i < boards.size(); ++i) {
      // An earlier result may refer to the file that is there, so another board gets another name.
      const std::string yaml = io::board_yaml(boards[i]);
      if (written_[i].parent_path() == session().folder &&
          io::first_bytes(written_[i], yaml.size() + 1) == yaml)
        continue;
      written_[i] =
          session().unused_path(jobs::numbered_file("target", i, boards.size(), ""), ".yaml");
      io::replace_file(written_[i], yaml);
    }
    session().target_files = written_;
  }

 private:
  bool is_from_file() const { return kind_->currentIndex() == std::ssize(presets_); }
  /// There is none, or it is to be recognised.
  bool is_undescribed() const { return kind_->currentIndex() > std::ssize(presets_); }
  bool is_recognised() const { return kind_->currentIndex() == kind_->count() - 1; }

  /// The measure is the first board's, and a set is taken to come from one printer.
  targets::BoardSet as_measured() const {
    std::vector<targets::Board> boards;
    for (const targets::Board& board : boards_.all()) {
      const double size =
          measured_ * (targets::element_size(board) / targets::element_size(boards_.front()));
      boards.push_back(
          io::parse_board(io::board_yaml(targets::with_element_size(board, size)), "The board"));
    }
    return targets::BoardSet(boards);
  }

  void lay_out_page() {
    form_->setVerticalSpacing(8);
    form_->addRow("&Kind", kind_);
    form_->addRow("&Target file", file_);
    form_->addRow("&Columns", columns_);
    form_->addRow("&Rows", rows_);
    form_->addRow("&Gap, in tags", spacing_);
    form_->addRow("&Paper", paper_);
    form_->addRow("Nu&mber of boards", count_);
    form_->addRow("", save_);
    save_->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Fixed);
    measuring_->setContentsMargins(0, 14, 0, 0);
    form_->addRow(measuring_);
    form_->addRow(how_to_measure_);
    form_->addRow("&Whole pattern", span_);
    form_->addRow("&One tag or square", size_);
    body().addLayout(hbox({{form_, 1}, {preview_, 1}}, 24), 1);
  }

  void show_row(QWidget* field, bool is_shown) {
    field->setVisible(is_shown);
    if (QWidget* label = form_->labelForField(field)) label->setVisible(is_shown);
  }

  void take_kind() {
    const bool is_preset = !is_from_file() && !is_undescribed();
    const auto& preset = presets_[!is_preset ? 0 : kind_->currentIndex()];
    const auto value = [&](targets::Role role) { return targets::field_value(preset.board, role); };
    const QSignalBlocker quiet_columns(columns_), quiet_rows(rows_);
    columns_->setValue(static_cast<int>(value(targets::Role::kColumns).value_or(0)));
    rows_->setValue(static_cast<int>(value(targets::Role::kRows).value_or(0)));
    for (QSpinBox* count : {columns_, rows_}) count->setSuffix(qt(' ' + preset.counted));
    for (QWidget* field : std::array<QWidget*, 4>{columns_, rows_, paper_, spacing_}) {
      show_row(field, is_preset && (field != spacing_ || value(targets::Role::kGap)));
    }
    show_row(count_, is_preset && value(targets::Role::kFirstId));
    for (QWidget* field : std::array<QWidget*, 5>{file_, save_, measuring_, span_, size_})
      show_row(field, !is_undescribed());
    preview_->setVisible(!is_undescribed());
    redesign();
  }

  /// The board as it is drawn, before any printer.
  void redesign() {
    drawn_.reset();

    clear_notice();
    is_untouched_ = false;
    if (is_recognised()) {
      how_to_measure_->setText(
          "The board's kind and layout are read from the images, and an IMU gives its size. With "
          "no IMU, a rig's lengths come out in tags or squares. A target.yaml in the recording is "
          "taken first.");
    } else if (is_undescribed()) {
      how_to_measure_->setText(
          "Walk through a still, well-lit room for a minute, a metre or two from things. Keep "
          "nodding, panning and rolling the rig, and sway it from side to side. With no IMU, a "
          "rig's lengths come out with no unit.");
    } else if (!is_from_file() || !file_->path().empty()) {
      attempt([this] { draw(); });
    }
    preview_->show_sheet(drawn_ ? sheets_.front() : targets::Sheet());
    for (QWidget* field : std::array<QWidget*, 3>{save_, size_, span_})
      field->setEnabled(drawn_.has_value());
    if (drawn_) {
      how_to_measure_->setText(
          QString("Printers shrink pages, and every length in the result scales with the print. "
                  "Measure the black pattern's longer side, from edge to edge: it should be "
                  "%1\u00a0mm.")
              .arg(1e3 * targets::element_size(*drawn_) * span_in_elements(), 0, 'f', 1));
      measure(targets::element_size(*drawn_), nullptr);
    }
    changed();
  }

  void draw() {
    const targets::Paper paper = targets::paper_named(paper_->currentText().toStdString());
    if (is_from_file()) {
      boards_ = jobs::read_sized_boards(file_->paths());

    } else {
      using enum targets::Role;
      const targets::Board board = targets::with_fields(
          presets_[kind_->currentIndex()].board,
          {{kColumns, columns_->value()}, {kRows, rows_->value()}, {kGap, spacing_->value()}});
      boards_ =
          targets::numbered_copies(targets::fitted_to(board, paper),
                                   targets::board_traits(board).is_coded ? count_->value() : 1);
    }
    sheets_.clear();
    for (const targets::Board& board : boards_.all())
      sheets_.push_back(
          targets::lay_out(board, is_from_file() ? targets::paper_for(board) : paper).sheet);
    drawn_ = boards_.front();
  }

  double span_in_elements() const {
    return drawn_ ? targets::board_pattern(*drawn_).bounds.size().maxCoeff() /
                        targets::element_size(*drawn_)
                  : 1;
  }

  /// Shows a measured size in both fields, but for the one being typed in.
  void measure(double metres, const QWidget* typed) {
    const QSignalBlocker quiet_size(size_), quiet_span(span_);
    measured_ = metres;
    is_untouched_ = false;
    if (typed != size_) size_->setValue(1e3 * metres);
    if (typed != span_) span_->setValue(1e3 * metres * span_in_elements());
  }

  void save_pdf() {
    const QString name = QFileDialog::getSaveFileName(
        this, "Save the board", QDir::home().filePath("board.pdf"), "PDF (*.pdf)");
    if (name.isEmpty()) return;
    attempt([&] {
      const std::filesystem::path chosen = path_from(name);
      std::vector<std::filesystem::path> files;
      for (std::size_t i = 0; i < sheets_.size(); ++i) {
        files.push_back(chosen.parent_path() / jobs::numbered_file(chosen.stem().native(), i,
                                                                   sheets_.size(),
                                                                   chosen.extension().native()));
        // The dialog has asked only about the name that was typed.
        if (files.back() != chosen && io::is_present(files.back()))
          throw Error(files.back(), "it is there already", "Choose another name for the set");
      }
      for (std::size_t i = 0; i < sheets_.size(); ++i)
        io::replace_file(files[i], targets::sheet_pdf(sheets_[i]));
      is_untouched_ = false;
      show_notice("Saved " + qt_path(files.front()) +
                      (files.size() > 1 ? " to " + qt_path(files.back().filename()) : "") +
                      ". Print at 100 %, not fitted to the page.",
                  "pass");
    });
  }

  QFormLayout* form_ = new QFormLayout;
  QComboBox* kind_ = named(new QComboBox, "board-kind");
  PathField* file_ = new PathField("target", PathField::kFile | PathField::kSeveral,
                                   "Kalibr's target.yaml, or one for each board");
  QSpinBox* columns_ = new QSpinBox;
  QSpinBox* rows_ = new QSpinBox;
  QSpinBox* count_ = named(new QSpinBox, "board-count");
  QDoubleSpinBox* spacing_ = new QDoubleSpinBox;
  QComboBox* paper_ = new QComboBox;
  QPushButton* save_ = button("&Save the PDF…", "save-pdf", [this] { save_pdf(); });
  QLabel* measuring_ = text_label("Then measure the print", "heading");
  QLabel* how_to_measure_ = text_label({}, "muted");
  QDoubleSpinBox* span_ = named(new QDoubleSpinBox, "board-span");
  QDoubleSpinBox* size_ = named(new QDoubleSpinBox, "board-size");
  SheetView* preview_ = new SheetView;

  std::vector<targets::Preset<targets::Board>> presets_ = targets::board_presets();
  targets::BoardSet boards_;  ///< As they are drawn.
  std::vector<targets::Sheet> sheets_;
  std::optional<targets::Board> drawn_;  ///< The first of them; absent unless all could be drawn.
  double measured_ = 0;                  ///< One tag or square, in metres.
  std::vector<std::filesystem::path> written_;
  bool is_untouched_ = false;
};

}  // namespace

Step* make_board_step(Session& session) {
  return new BoardStep(session);
}

}  // namespace boresight::gui
