#pragma once

#include <QDragEnterEvent>
#include <QDropEvent>
#include <QKeyEvent>
#include <QLabel>
#include <QPushButton>
#include <QStackedWidget>
#include <QWidget>
#include <filesystem>
#include <optional>
#include <vector>

#include "gui/shared/step.h"

namespace boresight::gui {

/// The window: the list of steps, one page, Back and Next.
class Wizard : public QWidget {
 public:
  Wizard();
  Wizard(const Wizard&) = delete;
  Wizard& operator=(const Wizard&) = delete;
  ~Wizard() override;

  /// Fills in the source, as from the command line.
  void offer_recording(const std::vector<std::filesystem::path>& inputs);

  Step& current() const { return *steps_[pages_->currentIndex()]; }

 protected:
  void dragEnterEvent(QDragEnterEvent* event) override;
  void dropEvent(QDropEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  QWidget* make_sidebar();
  /// The next page that applies, in one direction; nothing at the end.
  std::optional<int> neighbour(int direction) const;
  void turn(int direction);
  /// The number of pages, if its page does not apply.
  int page_of(const Control& control) const;
  void open_control(const Control& control);
  void refresh();

  Session session_;
  std::vector<Step*> steps_;
  std::vector<QLabel*> signs_;
  QStackedWidget* pages_ = new QStackedWidget;
  QPushButton* back_ = button("< &Back", "back", [this] { turn(-1); });
  QPushButton* next_ = button("", "next", [this] { turn(1); });
};

}  // namespace boresight::gui
