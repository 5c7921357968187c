#include <array>

#include "cli/command.h"

namespace boresight::cli {

extern const CommandEntry kDetectCommand;

std::span<const CommandEntry* const> commands() {
  static constexpr std::array kAll{&kDetectCommand};
  return kAll;
}

}  // namespace boresight::cli
