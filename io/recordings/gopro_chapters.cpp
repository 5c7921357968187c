#include "io/recordings/gopro_chapters.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "io/base/files.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// GX010042.MP4 is followed by GX020042.MP4. HERO5's GOPR0042.MP4 is followed by GP010042.MP4, and
/// Fusion's two files likewise. Empty if there is no such file.
fs::path next_chapter(const fs::path& video) {
  constexpr std::array<std::array<std::string_view, 2>, 3> kFirstAndSecond{
      {{"gopr", "gp01"}, {"gpfr", "gf01"}, {"gpbk", "gb01"}}};
  std::string name = to_lower(video.filename().native());
  if (name.size() != 12 || name[0] != 'g' || !name.ends_with(".mp4") ||
      !std::ranges::all_of(name.substr(4, 4), is_digit))
    return {};
  const auto* const first = std::ranges::find_if(
      kFirstAndSecond, [&](const auto& starts) { return name.starts_with(starts[0]); });
  const std::optional<std::int64_t> chapter = parse_integer(name.substr(2, 2));
  if (first != kFirstAndSecond.end()) {
    name.replace(0, 4, (*first)[1]);
  } else if (chapter && std::string_view("hxpfb").find(name[1]) != std::string_view::npos) {
    name.replace(2, 2, fmt::format("{:02}", *chapter + 1));
  } else {
    return {};
  }
  return find_entry(folder_of(video), [&](const std::string& other) { return other == name; });
}

}  // namespace

std::vector<std::vector<fs::path>> group_chapters(std::span<const fs::path> videos) {
  std::vector<std::vector<fs::path>> groups;
  for (const fs::path& video : videos) {
    const auto is_continued = [&](const std::vector<fs::path>& group) {
      return std::any_of(group.begin() + 1, group.end(),
                         [&](const fs::path& later) { return is_same_file(later, video); });
    };
    if (std::ranges::any_of(groups, is_continued)) continue;
    std::vector<fs::path> group{video};
    for (fs::path next = next_chapter(video); !next.empty(); next = next_chapter(next)) {
      std::erase_if(groups, [&](const auto& other) { return is_same_file(other.front(), next); });
      group.push_back(next);
    }
    groups.push_back(std::move(group));
  }
  return groups;
}

}  // namespace boresight::io
