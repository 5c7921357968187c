#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace boresight {

/// The most that a file of settings or a calibration may hold.
inline constexpr std::size_t kMaxSettingsBytes = std::size_t{16} << 20;

/// A file's text, without a byte-order mark. Every table and YAML file is decoded here.
/// Throws Error.
std::string read_text(const std::filesystem::path& path, std::size_t max_bytes = kMaxSettingsBytes);

}  // namespace boresight
