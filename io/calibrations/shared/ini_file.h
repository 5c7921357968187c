#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

#include "io/calibrations/shared/text_lines.h"

namespace boresight::io {

/// A section of an INI file whose values are numbers. Its keys are in small letters.
struct IniSection {
  std::string place;  ///< "SN1.conf, [STEREO]"
  std::map<std::string, WordLine> entries;

  /// These take a key in any letter case, and throw Error.
  bool has(std::string_view key) const;
  double number(std::string_view key) const;
  double number_or_zero(std::string_view key) const { return has(key) ? number(key) : 0; }
};

/// The sections by their names in small letters. A key is followed by "=", ":" or blanks; a value
/// may have quotes, a decimal comma and a comment. Lines before the first section are passed over.
std::map<std::string, IniSection> read_ini(std::string_view text,
                                           const std::filesystem::path& file);

}  // namespace boresight::io
