#include <array>

#include "cli/command.h"

namespace boresight::cli {

extern const CommandEntry kDetectCommand;
extern const CommandEntry kTargetCommand;

std::span<const CommandEntry* const> commands() {
  static constexpr std::array kAll{&kDetectCommand, &kTargetCommand};
  return kAll;
}

}  // namespace boresight::cli
