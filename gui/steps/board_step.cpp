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
    for (const targets::Paper& paper : targets::papers()) paper_->addItem(qt(paper.name));
    paper_->setCurrentText("A3");
    for (QSpinBox* count : {columns_, rows_}) count->setRange(3, 200);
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
    for (QSpinBox* count : {columns_, rows_})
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
  bool is_complete() const override { return is_scene() || drawn_.has_value(); }
  void take_files(const std::vector<std::filesystem::path>& files) override {
    file_->set_paths({files.front()});
  }

  void commit() override {
    session().board_is_default = is_untouched_;
    if (is_scene()) {
      session().board.reset();
      session().target.clear();
      return;
    }
    const targets::Board board = targets::with_element_size(drawn_.value(), measured_);
    const std::string yaml = io::board_yaml(board);
    session().board = io::parse_board(yaml, "The board");
    if (is_from_file()) file_->remember();
    if (is_from_file() && measured_ == targets::element_size(*drawn_)) {
      session().target = file_->path();
      return;
    }
    // An earlier result may refer to the file that is there, so another board gets another name.
    if (written_.parent_path() != session().folder ||
        io::first_bytes(written_, yaml.size() + 1) != yaml) {
      written_ = session().unused_path("target", ".yaml");
      io::replace_file(written_, yaml);
    }
    session().target = written_;
  }

 private:
  bool is_from_file() const { return kind_->currentIndex() == std::ssize(presets_); }
  bool is_scene() const { return kind_->currentIndex() > std::ssize(presets_); }

  void lay_out_page() {
    form_->setVerticalSpacing(8);
    form_->addRow("&Kind", kind_);
    form_->addRow("&Target file", file_);
    form_->addRow("&Columns", columns_);
    form_->addRow("&Rows", rows_);
    form_->addRow("&Gap, in tags", spacing_);
    form_->addRow("&Paper", paper_);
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
    const bool is_preset = !is_from_file() && !is_scene();
    const auto& preset = presets_[!is_preset ? 0 : kind_->currentIndex()];
    const auto value = [&](targets::Role role) { return targets::field_value(preset.board, role); };
    const QSignalBlocker quiet_columns(columns_), quiet_rows(rows_);
    columns_->setValue(static_cast<int>(value(targets::Role::kColumns).value_or(0)));
    rows_->setValue(static_cast<int>(value(targets::Role::kRows).value_or(0)));
    for (QSpinBox* count : {columns_, rows_}) count->setSuffix(qt(' ' + preset.counted));
    for (QWidget* field : std::array<QWidget*, 4>{columns_, rows_, paper_, spacing_}) {
      show_row(field, is_preset && (field != spacing_ || value(targets::Role::kGap)));
    }
    for (QWidget* field : std::array<QWidget*, 5>{file_, save_, measuring_, span_, size_})
      show_row(field, !is_scene());
    preview_->setVisible(!is_scene());
    redesign();
  }

  /// The board as it is drawn, before any printer.
  void redesign() {
    drawn_.reset();
    sheet_ = {};
    clear_notice();
    is_untouched_ = false;
    if (is_scene()) {
      how_to_measure_->setText(
          "Walk through a still, well-lit room for a minute, a metre or two from things. Keep "
          "nodding, panning and rolling the rig, and sway it from side to side. With no IMU, a "
          "rig's lengths come out with no unit.");
    } else if (!is_from_file() || !file_->path().empty()) {
      attempt([this] { draw(); });
    }
    preview_->show_sheet(sheet_);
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
    targets::Paper paper = targets::paper_named(paper_->currentText().toStdString());
    if (is_from_file()) {
      drawn_ = io::read_board(file_->path());
      paper = targets::paper_for(*drawn_);
    } else {
      using enum targets::Role;
      const targets::Board board = targets::with_fields(
          presets_[kind_->currentIndex()].board,
          {{kColumns, columns_->value()}, {kRows, rows_->value()}, {kGap, spacing_->value()}});
      drawn_ = targets::fitted_to(board, paper);
    }
    sheet_ = targets::lay_out(*drawn_, paper).sheet;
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
      io::replace_file(path_from(name), targets::sheet_pdf(sheet_));
      is_untouched_ = false;
      show_notice("Saved " + name + ". Print it at 100 %, not fitted to the page.", "pass");
    });
  }

  QFormLayout* form_ = new QFormLayout;
  QComboBox* kind_ = named(new QComboBox, "board-kind");
  PathField* file_ = new PathField("target", PathField::kFile, "Kalibr's target.yaml");
  QSpinBox* columns_ = new QSpinBox;
  QSpinBox* rows_ = new QSpinBox;
  QDoubleSpinBox* spacing_ = new QDoubleSpinBox;
  QComboBox* paper_ = new QComboBox;
  QPushButton* save_ = button("&Save the PDF…", "save-pdf", [this] { save_pdf(); });
  QLabel* measuring_ = text_label("Then measure the print", "heading");
  QLabel* how_to_measure_ = text_label({}, "muted");
  QDoubleSpinBox* span_ = named(new QDoubleSpinBox, "board-span");
  QDoubleSpinBox* size_ = named(new QDoubleSpinBox, "board-size");
  SheetView* preview_ = new SheetView;

  std::vector<targets::Preset<targets::Board>> presets_ = targets::board_presets();
  std::optional<targets::Board> drawn_;
  targets::Sheet sheet_;
  double measured_ = 0;  ///< One tag or square, in metres.
  std::filesystem::path written_;
  bool is_untouched_ = false;
};

}  // namespace

Step* make_board_step(Session& session) {
  return new BoardStep(session);
}

}  // namespace boresight::gui
