#pragma once

#include <gtest/gtest.h>

#include <QString>
#include <QWidget>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "gui/wizard.h"
#include "tests/support/files.h"

namespace boresight::gui {

/// Works the wizard through Qt Test, with mouse and keys, in a home folder of its own.
class User {
 public:
  User();
  ~User();

  template <class Widget>
  Widget& find(const char* name) const {
    auto* widget = dynamic_cast<Widget*>(wizard_->current().findChild<QWidget*>(name));
    if (!widget) widget = dynamic_cast<Widget*>(wizard_->findChild<QWidget*>(name));
    if (!widget) throw std::runtime_error(std::string("there is no ") + name);
    return *widget;
  }

  void click(const char* name) const;
  /// Replaces a field's text, and leaves the field.
  void type(const char* name, const QString& text) const;
  /// With the arrow keys.
  void choose(const char* name, const QString& text_start) const;
  void open_tab(const QString& title) const;
  void drop(const std::filesystem::path& file) const;
  /// Throws after two minutes.
  void wait_until(const std::function<bool()>& condition) const;
  void wait_for_page(const std::string& name) const;
  /// As soon as it is enabled.
  void next() const;

  /// Through the first three pages, as far as opening the recording.
  void begin(const char* goal, const std::filesystem::path& target,
             const std::filesystem::path& recording) const;

  std::string page() const { return wizard_->current().objectName().toStdString(); }
  std::string text(const char* name) const;
  /// Checks that the page fits a small screen. Saves a picture into $BORESIGHT_SCREENSHOTS, if set.
  void look(const std::string& name) const;

  Wizard& wizard() const { return *wizard_; }
  void close() { wizard_.reset(); }
  void reopen();

  const test::TempFolder home;
  const std::filesystem::path results = home / "results";

 private:
  std::unique_ptr<Wizard> wizard_;
};

}  // namespace boresight::gui
