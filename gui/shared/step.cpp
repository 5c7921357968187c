#include "gui/shared/step.h"

#include <fmt/format.h>

#include <array>
#include <memory>
#include <set>

namespace boresight::gui {

Step::Step(Session& session, const QString& name) : session_(session) {
  setObjectName(name);
  body_->setSpacing(8);
  fill(this, vbox({{title_},
                   {explanation_},
                   {8},
                   {body_, 1},
                   {4},
                   {notice_},
                   {hbox({{offers_}, kSpareRoom})}},
                  4));
  notice_->hide();
}

bool Step::attempt(const std::function<void()>& action) {
  try {
    action();
    return true;
  } catch (const Error& error) {
    show_error(error);
    return false;
  }
}

void Step::show_error(const Error& error, const std::string& command) {
  const std::string cause = in_wizard_words(error.cause());
  QString text = qt(error.place().empty() ? cause : error.place() + ": " + cause);
  if (error.place().empty()) text = text.left(1).toUpper() + text.mid(1);
  show_notice(text + ".\n" + qt(in_wizard_words(error.remedy())) + '.', "fail");
  offer_controls_in(error.remedy(), command);
}

void Step::clear_notice() {
  notice_->clear();
  notice_->hide();
  offer_controls({});
}

void Step::offer_controls(std::span<const Finding> findings, const std::string& command) {
  std::string advice;
  for (const Severity severity : {Severity::kFail, Severity::kWarn, Severity::kInfo}) {
    for (const Finding& finding : findings) {
      if (finding.severity == severity) advice += finding.advice + " . ";
    }
  }
  offer_controls_in(advice, command);
}

void Step::offer_controls_in(const std::string& advice, const std::string& command) {
  constexpr std::size_t kMostButtons = 4;  // More do not fit a small screen.
  while (const std::unique_ptr<QLayoutItem> item{offers_->takeAt(0)}) {
    // It may be the one that is being clicked.
    item->widget()->hide();
    item->widget()->setObjectName("");
    item->widget()->deleteLater();
  }
  const std::array commands{command.empty() ? session_.command() : command, session_.command()};
  std::set<std::string> offered;
  for (const Control& control : controls_named_in(advice, commands)) {
    if (offered.size() == kMostButtons || !can_open(control) ||
        !offered.insert(control.widget).second)
      continue;
    const std::string text = control.value.empty()
                                 ? fmt::format("Go to “{}”", control.label)
                                 : fmt::format("Set “{}” to {}{}", control.label, control.value,
                                               control.page == "Solve" ? ", and solve" : "");
    offers_->addWidget(button(qt(text), ("follow" + control.option.substr(1)).c_str(),
                              [this, control] { open_control(control); }));
  }
}

void Step::show_notice(const QString& text, const char* role) {
  constexpr int kLongest = 900;
  notice_->setText(
      text.size() > kLongest ? text.left(kLongest / 2) + " … " + text.right(kLongest / 2) : text);
  set_role(*notice_, role);
  notice_->show();
}

}  // namespace boresight::gui
