#include "io/recordings/frame_tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>

#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

constexpr std::array<std::string_view, 7> kTableExtensions{".csv", ".CSV", ".tsv", ".txt",
                                                           ".dat", ".log", ".pts"};

/// Stamps of one frame in two tables differ by no more, if one is rounded to milliseconds.
constexpr Stamp kSameFrame = 500'000;

HeadingPattern exposure_heading() {
  return {{"exposure", "shutter", "exp"}};
}

std::vector<double> exposures_in_order(const std::filesystem::path& path, Findings& findings) {
  Table table(path);
  // Without headings, columns go by their places.
  const bool has_headings = table.has_heading(exposure_heading());
  std::vector<Column> columns(has_headings ? 1 : std::max<std::size_t>(1, table.layout().width),
                              {"label", CellType::kText});
  columns.back() = {"exposure", CellType::kNumber, exposure_heading()};
  std::vector<double> exposures;
  table.read(columns, findings, [&](Row row) { exposures.push_back(row.back().number); });
  return exposures;
}

}  // namespace

Column frame_stamp_column() {
  constexpr double kTypicalHz = 20;
  return stamp_column(kTypicalHz);
}

std::vector<Stamp> read_frame_stamps(const std::filesystem::path& path, Findings& findings) {
  std::vector<Stamp> stamps;
  Table(path).read(std::array{frame_stamp_column()}, findings,
                   [&](Row row) { stamps.push_back(row[0].integer); });
  return stamps;
}

bool has_table_extension(const std::filesystem::path& path) {
  const std::filesystem::path name = to_lower(path.filename().native());
  const std::filesystem::path decompressed = name.extension() == ".gz" ? name.stem() : name;
  return std::ranges::count(kTableExtensions, decompressed.extension().native()) > 0;
}

std::filesystem::path find_table(const std::filesystem::path& folder, std::string_view stem) {
  for (const std::string_view extension : kTableExtensions) {
    for (const std::string_view compression : {"", ".gz"}) {
      std::filesystem::path file = folder / fmt::format("{}{}{}", stem, extension, compression);
      if (is_present(file)) return file;
    }
  }
  return folder / fmt::format("{}.csv", stem);
}

std::filesystem::path find_table_in_any_case(const std::filesystem::path& folder,
                                             std::string_view stem, bool is_ending) {
  return find_entry(folder, [&](const std::string& name) {
    if (name.find(stem) == std::string::npos || !has_table_extension(name)) return false;
    std::filesystem::path own = std::filesystem::path(name).stem();
    if (name.ends_with(".gz")) own = own.stem();
    return is_ending ? own.native().ends_with(stem) : own == stem;
  });
}

std::filesystem::path exposure_table_of(const CameraStream& camera) {
  if (!is_folder(camera.origin)) return {};
  for (const char* stem : {"exposure", "exposures"}) {
    std::filesystem::path table = find_table(camera.origin, stem);
    if (is_present(table)) return table;
  }
  return {};
}

std::vector<double> read_exposures(const std::filesystem::path& table, const CameraStream& camera,
                                   Findings& findings) {
  std::vector<double> exposures = exposures_in_order(table, findings);
  const std::size_t rows = exposures.size();
  if (rows > 0 && std::ranges::min(exposures) <= 0)
    throw Error(table, "an exposure time is not positive",
                "Give the times themselves, not their logarithms");
  if (rows == camera.stamps.size()) return exposures;

  exposures.assign(camera.stamps.size(), 0);
  if (camera.timed && Table(table).layout().width > 1) {
    Table(table).read(
        std::array{frame_stamp_column(), Column{"exposure", CellType::kNumber, exposure_heading()}},
        findings, [&](Row row) {
          const auto frame = std::ranges::lower_bound(camera.stamps, row[0].integer - kSameFrame);
          if (frame != camera.stamps.end() && *frame <= row[0].integer + kSameFrame)
            exposures[frame - camera.stamps.begin()] = row[1].number;
        });
  }
  if (std::ranges::max(exposures) > 0) return exposures;
  throw Error(table,
              fmt::format("it has {} rows for {} frames, and no stamps that match theirs", rows,
                          camera.stamps.size()),
              "Give one row for each frame, or each frame's stamp and exposure time");
}

}  // namespace boresight::io
