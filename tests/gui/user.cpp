#include "tests/gui/user.h"

#include <QApplication>
#include <QComboBox>
#include <QDragEnterEvent>
#include <QDropEvent>
#include <QLabel>
#include <QMimeData>
#include <QSettings>
#include <QTabBar>
#include <QTabWidget>
#include <QTest>
#include <QUrl>
#include <array>

namespace boresight::gui {

User::User() {
  static int count = 1;
  static std::array<char*, 2> arguments{const_cast<char*>("gui_test")};
  if (!QApplication::instance()) new QApplication(count, arguments.data());
  QApplication::setAttribute(Qt::AA_DontUseNativeDialogs);
  QApplication::setOrganizationName("boresight-test");
  QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, qt_path(home / "settings"));
  reopen();
}

User::~User() = default;

void User::reopen() {
  wizard_ = std::make_unique<Wizard>();
  wizard_->show();
  wizard_->activateWindow();
  EXPECT_TRUE(QTest::qWaitForWindowActive(wizard_.get()));
}

void User::click(const char* name) const {
  auto& target = find<QWidget>(name);
  wait_until([&] { return target.isVisible() && target.isEnabled(); });
  QTest::mouseClick(&target, Qt::LeftButton, {}, {8, target.height() / 2});
}

void User::type(const char* name, const QString& text) const {
  auto& field = find<QWidget>(name);
  field.setFocus();
  QTest::keyClick(&field, Qt::Key_A, Qt::ControlModifier);
  QTest::keyClicks(&field, text);
  QTest::keyClick(&field, Qt::Key_Return);
}

void User::choose(const char* name, const QString& text_start) const {
  auto& box = find<QComboBox>(name);
  const int wanted = box.findText(text_start, Qt::MatchStartsWith);
  ASSERT_GE(wanted, 0);
  for (int step = 0; step < box.count() && box.currentIndex() != wanted; ++step)
    QTest::keyClick(&box, box.currentIndex() < wanted ? Qt::Key_Down : Qt::Key_Up);
}

void User::open_tab(const QString& title) const {
  QTabBar* const bar = find<QTabWidget>("tabs").tabBar();
  QTest::qWait(20);
  for (int i = 0; i < bar->count(); ++i) {
    if (bar->tabText(i).remove('&') == title)
      return QTest::mouseClick(bar, Qt::LeftButton, {}, bar->tabRect(i).center());
  }
  ADD_FAILURE() << "no tab " << title.toStdString();
}

void User::drop(const std::filesystem::path& file) const {
  QMimeData data;
  data.setUrls({QUrl::fromLocalFile(qt_path(file))});
  QDragEnterEvent enter({600, 400}, Qt::CopyAction, &data, Qt::LeftButton, {});
  QApplication::sendEvent(wizard_.get(), &enter);
  QDropEvent release({600, 400}, Qt::CopyAction, &data, Qt::LeftButton, {});
  QApplication::sendEvent(wizard_.get(), &release);
}

void User::wait_until(const std::function<bool()>& condition) const {
  if (!QTest::qWaitFor(condition, 120'000))
    throw std::runtime_error("stuck on " + page() + ": " + text("notice"));
}

void User::wait_for_page(const std::string& name) const {
  wait_until([&] { return page() == name; });
}

void User::next() const {
  const std::string before = page();
  click("next");
  if (page() == before) throw std::runtime_error("refused on " + page() + ": " + text("notice"));
}

void User::begin(const char* goal, const std::filesystem::path& target,
                 const std::filesystem::path& recording) const {
  click(goal);
  type("results", qt_path(results));
  look("goal");
  next();
  if (!target.empty()) {
    look("board-new");
    type("target", qt_path(target));
    look("board");
    next();
  }
  look("source-empty");
  drop(recording);
}

std::string User::text(const char* name) const {
  auto* const widget = &find<QWidget>(name);
  if (const auto* label = qobject_cast<QLabel*>(widget)) return label->text().toStdString();
  if (const auto* box = qobject_cast<QComboBox*>(widget)) return box->currentText().toStdString();
  return widget->property("plainText").toString().toStdString();
}

void User::look(const std::string& name) const {
  QTest::qWait(30);
  EXPECT_LE(wizard_->width(), 1366) << name;
  EXPECT_LE(wizard_->height(), 690) << name;
  const QString folder = qEnvironmentVariable("BORESIGHT_SCREENSHOTS");
  if (folder.isEmpty()) return;
  QTest::qWait(300);
  const std::string test = testing::UnitTest::GetInstance()->current_test_info()->name();
  wizard_->grab().save(folder + qt('/' + test + '-' + name + ".png"));
}

}  // namespace boresight::gui
