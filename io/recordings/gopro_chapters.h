#pragma once

#include <filesystem>
#include <span>
#include <vector>

namespace boresight::io {

/// Puts videos into groups, each the files of one recording in their order. A GoPro's file is
/// followed by the later chapters that lie beside it; any other stands alone.
std::vector<std::vector<std::filesystem::path>> group_chapters(
    std::span<const std::filesystem::path> videos);

}  // namespace boresight::io
