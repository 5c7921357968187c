#pragma once

#include <cstddef>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "io/text/yaml.h"
#include "math/algebra.h"

namespace boresight::io {

// JSON files of settings. They may have comments, a comma after a last item, and Latin-1 in their
// strings, as editors leave them. `file` is for messages. Include <nlohmann/json.hpp> to use a
// value.

inline constexpr std::size_t kLargestJsonBytes = std::size_t{4} << 20;
inline constexpr int kDeepestJson = 32;

/// For reading: whatever is missing or of the wrong kind throws an Error with its line and key.
YamlNode json_node(std::string_view text, const std::string& file);

/// For changing a file and writing it back. Throws Error.
nlohmann::json json_value(std::string_view text, const std::string& file);

/// A whole file, indented. Bytes that are not UTF-8 become U+FFFD.
std::string json_text(const nlohmann::json& value);

/// [1.0, 2.0], and a list of such rows.
nlohmann::json json_list(const VecX& values);
nlohmann::json json_rows(const MatX& matrix);

}  // namespace boresight::io
