#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace boresight::gui {

/// Where the wizard takes one of a command's options.
struct Control {
  std::string option;  ///< "--from"
  std::string label;
  std::string page;         ///< A Step's name.
  std::string widget;       ///< An object's name on that page.
  bool is_in_form = false;  ///< If not, the page has a control of its own for it.
  std::string value{};      ///< The one that some advice names for it; may be empty.
};

/// Nothing if the command has no such option.
std::optional<Control> control_for(std::string_view command, std::string_view option);

/// Advice with controls and pages in place of flags and commands.
std::string in_wizard_words(const std::string& advice);

/// The controls that advice names, each of the first of the commands that has it.
std::vector<Control> controls_named_in(const std::string& advice,
                                       std::span<const std::string> commands);

}  // namespace boresight::gui
