#include <array>

#include "cli/shared/command.h"

namespace boresight::cli {

extern const CommandEntry kCalibrateCommand, kCheckCommand, kCompareCommand, kConvertCommand,
    kDemoCommand, kDetectCommand, kEvaluateCommand, kGuideCommand, kImuIntrinsicsCommand,
    kImuNoiseCommand, kInspectCommand, kPhotometricCommand, kSimulateCommand, kStereoCommand,
    kTargetCommand, kVioCommand;

std::span<const CommandEntry* const> commands() {
  static constexpr std::array kAll{
      &kDemoCommand,     &kCalibrateCommand,     &kVioCommand,      &kCheckCommand,
      &kCompareCommand,  &kConvertCommand,       &kInspectCommand,  &kTargetCommand,
      &kGuideCommand,    &kDetectCommand,        &kEvaluateCommand, &kSimulateCommand,
      &kImuNoiseCommand, &kImuIntrinsicsCommand, &kStereoCommand,   &kPhotometricCommand};
  return kAll;
}

Run declare_command(std::string_view name, Options& options) {
  for (const CommandEntry* entry : commands()) {
    if (entry->name == name) return entry->declare(options);
  }
  throw UsageError("there is no command " + std::string(name));
}

}  // namespace boresight::cli
