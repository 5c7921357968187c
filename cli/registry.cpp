#include <array>

#include "cli/command.h"

namespace boresight::cli {

extern const CommandEntry kCalibrateCommand;
extern const CommandEntry kDemoCommand;
extern const CommandEntry kDetectCommand;
extern const CommandEntry kTargetCommand;

std::span<const CommandEntry* const> commands() {
  static constexpr std::array kAll{&kDemoCommand, &kCalibrateCommand, &kDetectCommand,
                                   &kTargetCommand};
  return kAll;
}

}  // namespace boresight::cli
