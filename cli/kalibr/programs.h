#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "cli/shared/command.h"

namespace boresight::cli {

extern const CommandEntry kKalibrCamerasProgram, kKalibrShutterProgram, kKalibrImuProgram,
    kKalibrTargetProgram, kKalibrBagCreatorProgram, kKalibrBagExtractorProgram;

/// The commands that run when the program is started under their name. cli/CMakeLists.txt makes
/// a link for each.
inline constexpr std::array kKalibrPrograms{&kKalibrCamerasProgram,    &kKalibrShutterProgram,
                                            &kKalibrImuProgram,        &kKalibrTargetProgram,
                                            &kKalibrBagCreatorProgram, &kKalibrBagExtractorProgram};

/// The one that a path such as argv[0] names, or null.
const CommandEntry* kalibr_program_at(std::string_view path);

/// Writes out the flags that are cut short, as Python's argparse lets them be: "--cam" is "--cams".
/// Throws UsageError if a flag could be several, or is given a value twice.
std::vector<std::string> spell_out_flags(std::vector<std::string> arguments,
                                         const std::vector<const Option*>& options);

}  // namespace boresight::cli
