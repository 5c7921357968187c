#pragma once

#include <any>
#include <deque>
#include <filesystem>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "core/choice.h"
#include "io/recordings/selection.h"

namespace boresight::calib {
enum class ImuModelChoice;
}
namespace boresight::jobs {
struct DetectionChoices;
struct RobotInputs;
}

namespace boresight::cli {

/// A command line that makes no sense. The program exits with status 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One option or positional argument, described without CLI11, which is slow to compile.
struct Option {
  /// kRepeated takes one value each time that it is given, so a positional argument may follow it.
  enum class Takes { kNothing, kOne, kRepeated, kSeveral };

  std::string names;       ///< "-o,--output", or "INPUT" for a positional argument.
  std::string value_name;  ///< "DIR"
  std::string help;
  Takes takes = Takes::kOne;
  /// Called with each value in turn. Throws UsageError for one of the wrong kind.
  std::function<void(const std::string&)> store;
  std::string default_text;
  bool is_required = false;
  bool takes_paths = false;
  std::vector<std::string> allowed;  ///< Anything, if empty.
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();

  Option& required();
  Option& repeated();
  Option& one_of(std::vector<std::string> values);
  /// Inclusive limits of a number.
  Option& within(double low, double high);

  /// "-o" and "--output"; none for a positional argument.
  std::vector<std::string> flags() const;
  /// The last of the names.
  std::string long_name() const { return names.substr(names.rfind(',') + 1); }
  /// The help, with the choices and the default.
  std::string description() const;

  /// Checks a value and stores it. Throws UsageError.
  void take(const std::string& value) const;
};

/// An option's values as a front end without a shell gives them. A flag has none.
struct OptionValues {
  std::string name;  ///< Its long name: "--from", "INPUT".
  std::vector<std::string> values;

  bool operator==(const OptionValues&) const = default;
};

/// What a command accepts. Parsing fills in the variables that are bound here; a variable's value
/// at the time of binding is shown as the default.
class Options {
 public:
  /// A variable to bind. It lives as long as these options, or any copy of them.
  template <class Value>
  Value& variable(Value initial = {}) {
    return std::any_cast<Value&>(
        *variables_.emplace_back(std::make_shared<std::any>(std::move(initial))));
  }

  /// The first variable, which is the command's job.
  template <class Job>
  Job& job() const {
    return std::any_cast<Job&>(*variables_.front());
  }

  /// `Value` is int, double, std::string or std::filesystem::path; or an optional or a vector of
  /// one of these.
  template <class Value>
  Option& add(std::string names, std::string value_name, Value& bound, std::string help) {
    Option& option =
        all_.emplace_back(Option{std::move(names), std::move(value_name), std::move(help)});
    bind(option, bound);
    return option;
  }

  Option& flag(std::string names, bool& bound, std::string help);

  // Those that several commands share, so that they read the same everywhere.
  void recording(std::vector<std::filesystem::path>& paths, io::RecordingSelection& selection);
  void imu_log(std::vector<std::filesystem::path>& paths, io::RecordingSelection& selection);
  void detection(jobs::DetectionChoices& choices);
  Option& imu_models(std::vector<calib::ImuModelChoice>& models);
  /// Takes auto, on or off.
  Option& choice(std::string name, Choice& bound, std::string help);
  Option& target(std::filesystem::path& path);
  /// For a command that can choose its own target, or do without.
  void optional_targets(std::vector<std::filesystem::path>& paths, bool& no_board);
  void whole_robot(jobs::RobotInputs& robot, std::vector<std::filesystem::path>& further);
  /// Required unless `path` holds a default.
  Option& output(std::filesystem::path& path);

  /// A rule across options: once all are parsed, `is_broken` must be false.
  void forbid(std::function<bool()> is_broken, std::string message);

  const std::deque<Option>& all() const { return all_; }
  /// By its long name; null if there is none.
  const Option* find(std::string_view name) const;

  /// In place of parsing. Throws UsageError.
  void take(const OptionValues& given) const;
  /// Throws UsageError if the values break a rule.
  void check() const;

 private:
  void time_span(io::RecordingSelection& selection);

  static void convert(const std::string& text, int& value);
  static void convert(const std::string& text, double& value);
  static void convert(const std::string& text, std::string& value) { value = text; }
  static void convert(const std::string& text, std::filesystem::path& value);
  static std::string show(double value);
  static std::string show(const std::string& value) { return value; }

  template <class Value>
  static void bind(Option& option, Value& bound) {
    option.default_text = show(bound);
    option.takes_paths = std::is_same_v<Value, std::filesystem::path>;
    option.store = [&bound](const std::string& text) { convert(text, bound); };
  }

  template <class Value>
  static void bind(Option& option, std::optional<Value>& bound) {
    option.store = [&bound](const std::string& text) { convert(text, bound.emplace()); };
  }

  template <class Value>
  static void bind(Option& option, std::vector<Value>& bound) {
    option.takes = Option::Takes::kSeveral;
    option.takes_paths = std::is_same_v<Value, std::filesystem::path>;
    option.store = [&bound](const std::string& text) { convert(text, bound.emplace_back()); };
  }

  std::deque<Option> all_;
  std::vector<std::shared_ptr<std::any>> variables_;
  std::vector<std::pair<std::function<bool()>, std::string>> rules_;
};

}  // namespace boresight::cli
