#include "gui/wizard.h"

#include <QAbstractSpinBox>
#include <QComboBox>
#include <QFrame>
#include <QMimeData>
#include <QScrollArea>
#include <QString>
#include <QUrl>
#include <algorithm>

#include "core/setting.h"
#include "gui/style.h"

namespace boresight::gui {
namespace {

std::vector<std::filesystem::path> local_files(const QMimeData& data) {
  std::vector<std::filesystem::path> files;
  for (const QUrl& url : data.urls()) {
    if (url.isLocalFile()) files.push_back(path_from(url.toLocalFile()));
  }
  return files;
}

}  // namespace

Wizard::Wizard() {
  // The files that it writes are the command line's. The pages put controls in place of the flags.
  setting_prefix = "--";
  apply_style(*this);
  setWindowTitle("Boresight");
  setAcceptDrops(true);
  for (const auto make : {make_goal_step, make_board_step, make_source_step, make_guidance_step,
                          make_solve_step, make_review_step, make_export_step}) {
    Step* const step = steps_.emplace_back(make(session_));
    step->changed = [this] { refresh(); };
    step->turn = [this](int direction) { turn(direction); };
    step->can_open = [this](const Control& control) {
      return page_of(control) <= pages_->currentIndex();
    };
    step->open_control = [this](const Control& control) { open_control(control); };
    pages_->addWidget(step);
  }
  set_role(*next_, "primary");
  QBoxLayout* const content = vbox({{pages_, 1}, {hbox({kSpareRoom, {back_}, {next_}})}}, 8);
  content->setContentsMargins(22, 14, 22, 14);
  fill(this, hbox({{make_sidebar()}, {content, 1}}, 0));
  // What a screen of 1366 x 768 leaves, inside a panel and a title bar.
  resize(1240, 670);
  current().enter();
  refresh();
}

Wizard::~Wizard() {
  // The pages wait for their jobs, and must go before the session does.
  delete pages_;
}

QWidget* Wizard::make_sidebar() {
  auto* sidebar = named(new QFrame, "sidebar");
  QBoxLayout* const layout = vbox({{text_label("Boresight", "title")}, {10}}, 2);
  sidebar->setLayout(layout);
  for (std::size_t i = 0; i < steps_.size(); ++i)
    layout->addWidget(signs_.emplace_back(new QLabel));
  layout->addStretch();
  sidebar->setFixedWidth(fontMetrics().horizontalAdvance("7   Validate and export") + 76);
  return sidebar;
}

void Wizard::offer_recording(const std::vector<std::filesystem::path>& inputs) {
  std::vector<std::filesystem::path> whole;
  for (const std::filesystem::path& input : inputs) whole.push_back(path_from(qt_path(input)));
  if (!whole.empty()) static_cast<Step*>(findChild<QWidget*>("Source"))->take_files(whole);
}

std::optional<int> Wizard::neighbour(int direction) const {
  for (int i = pages_->currentIndex() + direction; i >= 0 && i < pages_->count(); i += direction) {
    if (steps_[i]->applies()) return i;
  }
  return std::nullopt;
}

void Wizard::turn(int direction) {
  Step& from = current();
  if (direction > 0 && !(from.is_complete() && from.attempt([&] { from.commit(); }))) return;
  const std::optional<int> to = neighbour(direction);
  if (!to) {
    if (direction > 0) close();
    return;
  }
  from.leave();
  pages_->setCurrentIndex(*to);
  current().attempt([this] { current().enter(); });
  refresh();
  // So that Tab begins at the top of the new page.
  current().setFocus();
}

int Wizard::page_of(const Control& control) const {
  const auto holds_it = [&](const Step* step) {
    return step->applies() && step->objectName() == qt(control.page);
  };
  return static_cast<int>(std::ranges::find_if(steps_, holds_it) - steps_.begin());
}

void Wizard::open_control(const Control& control) {
  Step& step = *steps_.at(page_of(control));
  step.reveal(control);
  if (&step != &current() || !control.value.empty()) {
    current().leave();
    pages_->setCurrentWidget(&step);
    step.attempt([&] { step.enter(); });
  }
  refresh();
  auto* const field = step.findChild<QWidget*>(qt(control.widget));
  if (field == nullptr) return;
  field->setFocus();
  for (QWidget* holder = field; holder != &step; holder = holder->parentWidget()) {
    if (auto* const scrolled = qobject_cast<QScrollArea*>(holder))
      scrolled->ensureWidgetVisible(field);
  }
}

void Wizard::refresh() {
  for (int i = 0, number = 0; i < pages_->count(); ++i) {
    signs_[i]->setVisible(steps_[i]->applies());
    if (steps_[i]->applies())
      signs_[i]->setText(QString("%1   %2").arg(++number).arg(steps_[i]->objectName()));
    set_role(*signs_[i], i == pages_->currentIndex()  ? "current"
                         : i < pages_->currentIndex() ? "done"
                                                      : "");
  }
  back_->setEnabled(neighbour(-1).has_value());
  next_->setEnabled(current().is_complete());
  next_->setText(neighbour(1) ? "&Next >" : "Fi&nish");
}

void Wizard::dragEnterEvent(QDragEnterEvent* event) {
  if (!local_files(*event->mimeData()).empty()) event->acceptProposedAction();
}

void Wizard::dropEvent(QDropEvent* event) {
  const std::vector<std::filesystem::path> files = local_files(*event->mimeData());
  if (!files.empty()) current().attempt([&] { current().take_files(files); });
}

void Wizard::keyPressEvent(QKeyEvent* event) {
  if (event->key() != Qt::Key_Return && event->key() != Qt::Key_Enter)
    return QWidget::keyPressEvent(event);
  // In a field, Enter only ends the typing.
  if (auto* focused = qobject_cast<QPushButton*>(focusWidget())) {
    focused->click();
  } else if (!qobject_cast<QComboBox*>(focusWidget()) &&
             !qobject_cast<QAbstractSpinBox*>(focusWidget()) && neighbour(1)) {
    turn(1);
  }
}

}  // namespace boresight::gui
