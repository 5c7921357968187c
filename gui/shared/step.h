#pragma once

#include <QLabel>
#include <QString>
#include <QVBoxLayout>
#include <QWidget>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/error.h"
#include "gui/shared/controls.h"
#include "gui/shared/layout.h"
#include "gui/shared/session.h"
#include "gui/shared/task.h"
#include "gui/shared/text.h"

namespace boresight::gui {

/// One page of the wizard. Its widgets live as long as the window, so Back keeps what was entered.
class Step : public QWidget {
 public:
  Step(Session& session, const QString& name);

  /// Whether the goal calls for this page.
  virtual bool applies() const { return true; }
  virtual void enter() {}
  /// Whether Next may be pressed.
  virtual bool is_complete() const { return true; }
  /// On Next: puts what was entered into the session. Throws Error to stay on the page.
  virtual void commit() {}
  /// On Next or Back.
  virtual void leave() {}
  /// Files were dropped on the window.
  virtual void take_files(const std::vector<std::filesystem::path>& /*files*/) {}

  /// Some advice leads to a control of this page: shows it, and enters any value that is named.
  virtual void reveal(const Control& /*control*/) {}

  /// Runs something that may throw Error, and shows that. Returns whether it did not.
  bool attempt(const std::function<void()>& action);

  // Set by the wizard.
  std::function<void()> changed = [] {};
  std::function<void(int pages)> turn = [](int) {};
  /// Whether the control is on this page or an earlier one.
  std::function<bool(const Control&)> can_open = [](const Control&) { return false; };
  std::function<void(const Control&)> open_control = [](const Control&) {};

 protected:
  Session& session() const { return session_; }
  QVBoxLayout& body() const { return *body_; }
  void set_heading(const QString& title, const QString& explanation) {
    title_->setText(title);
    explanation_->setText(explanation);
  }

  /// At the page's foot, with its remedy.
  void show_error(const Error& error, const std::string& command = "");
  /// The same place. `role` is "info", "pass", "warn" or "fail".
  void show_notice(const QString& text, const char* role);
  void clear_notice();
  /// A button at the page's foot for each control that the findings' advice names, worst first.
  /// `command` is the one that made them, if it is not the goal's.
  void offer_controls(std::span<const Finding> findings, const std::string& command = "");

 private:
  void offer_controls_in(const std::string& advice, const std::string& command);

  Session& session_;
  QLabel* title_ = text_label({}, "title");
  QLabel* explanation_ = text_label({}, "muted");
  QLabel* notice_ = named(text_label(), "notice");
  QVBoxLayout* body_ = new QVBoxLayout;
  QBoxLayout* offers_ = hbox({});
};

// The pages, in order.
Step* make_goal_step(Session& session);
Step* make_board_step(Session& session);
Step* make_source_step(Session& session);
Step* make_guidance_step(Session& session);
Step* make_solve_step(Session& session);
Step* make_review_step(Session& session);
Step* make_export_step(Session& session);

}  // namespace boresight::gui
