#pragma once

#include <QScrollArea>
#include <QString>
#include <functional>
#include <string>
#include <vector>

#include "cli/shared/options.h"
#include "gui/shared/controls.h"

namespace boresight::gui {

/// A row for each option of a command that no page has a control of its own for.
class OptionsForm : public QScrollArea {
 public:
  explicit OptionsForm(const std::string& command);

  /// Those that differ from their defaults.
  std::vector<cli::OptionValues> values() const;
  /// Enters the value that some advice names, if the control is one of these.
  void follow(const Control& advice);

  std::function<void()> on_change = [] {};

 private:
  struct Row {
    Control control;
    /// Nothing for the default.
    std::function<std::optional<std::vector<std::string>>()> read;
    std::function<void(const QString&)> write;
  };

  QWidget* make_field(const cli::Option& option, Row& row);

  std::vector<Row> rows_;
};

}  // namespace boresight::gui
