#include "io/recordings/point_tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/strings.h"
#include "io/recordings/frame_tables.h"
#include "io/text/stamps.h"
#include "io/text/table.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

using CornersByStamp = std::map<Stamp, std::vector<Corner>>;

/// A detector may refine a corner to just past the image's edge.
constexpr double kOverhangPx = 2;
/// More corners outside the image than this are no stray detections, but a wrong resolution.
constexpr double kMaxShareOutside = 0.02;

/// Stamp, id, u and v.
std::vector<Column> point_columns(std::string_view id_name) {
  return {frame_stamp_column(),
          {id_name, CellType::kIndex, {{"id", "corner", "track", "feature", "index"}}},
          {"u", CellType::kNumber, {{"u", "x", "col"}}},
          {"v", CellType::kNumber, {{"v", "y", "row"}}}};
}

void report_outside(const fs::path& path, const ImageSize& size, std::size_t outside,
                    std::size_t total, Findings& findings) {
  if (outside == 0) return;
  const std::string cause = fmt::format("{} of its {} corners lie outside an image of {} x {}",
                                        outside, total, size.width, size.height);
  const std::string remedy =
      "Check that sensor.yaml gives resolution as [width, height], and that u comes before v";
  if (static_cast<double>(outside) > kMaxShareOutside * static_cast<double>(total))
    throw Error(path, cause, remedy);
  findings.push_back({rules::kSkippedCorners, Severity::kWarn,
                      fmt::format("{}: {}, and were skipped.", path.native(), cause),
                      remedy + '.'});
}

/// Sorts each frame's corners by id, and keeps the first of each id.
void order_by_id(const fs::path& path, CornersByStamp& frames, std::size_t total,
                 Findings& findings) {
  std::size_t repeats = 0;
  for (auto& [stamp, corners] : frames) {
    std::ranges::stable_sort(corners, {}, &Corner::id);
    const auto rest = std::unique(corners.begin(), corners.end(),
                                  [](const Corner& a, const Corner& b) { return a.id == b.id; });
    repeats += corners.end() - rest;
    corners.erase(rest, corners.end());
  }
  if (repeats == 0) return;
  if (repeats > 10 &&
      static_cast<double>(repeats) > kStampOptions.max_coinciding * static_cast<double>(total))
    throw coinciding_stamps(path, repeats, total);
  findings.push_back({rules::kSkippedCorners, Severity::kWarn,
                      fmt::format("{}: skipped {} with the stamp and id of an earlier one.",
                                  path.native(), count_of(repeats, "corner")),
                      "Check that each camera has its own file, and each frame its own stamp."});
}

CornersByStamp read_corners(const fs::path& path, const ImageSize& size, Findings& findings) {
  CornersByStamp frames;
  std::size_t total = 0;
  std::size_t outside = 0;
  std::vector<Corner>* latest = nullptr;
  Table(path).read(point_columns("corner id"), findings, [&](Row row) {
    const Corner corner{{row[2].number, row[3].number}, static_cast<int>(row[1].integer)};
    ++total;
    if (size.contains(corner.pixel, -kOverhangPx)) {
      std::vector<Corner>& own = frames.try_emplace(frames.end(), row[0].integer)->second;
      // Spare room would add half to the memory. Rows that are in no order keep theirs.
      if (own.empty() && latest != nullptr) latest->shrink_to_fit();
      if (own.empty()) latest = &own;
      own.push_back(corner);
    } else {
      ++outside;
    }
  });
  if (total == 0) throw Error(path, "it holds no corners", "Detect the board again");
  report_outside(path, size, outside, total, findings);
  order_by_id(path, frames, total, findings);
  return frames;
}

void read_weights(const fs::path& path, CornersByStamp& frames, Findings& findings) {
  Table table(path);
  std::vector<Column> columns = point_columns("corner id");
  columns[2] = {"weight", CellType::kNumber, {{"weight"}}};
  columns[3] = {"blur", CellType::kNumber, {{"blur"}}};
  if (table.layout().width <= 3) columns.pop_back();
  table.read(columns, findings, [&](Row row) {
    if (row[2].number < 0 || row[2].number > 1e6) {
      throw Error(path, in_quotes(row[2].text) + " is not a weight from 0 to 1e6",
                  "Correct it, or remove the file to weigh all corners alike");
    }
    // A corner may have been taken out of corners.csv since.
    const auto frame = frames.find(row[0].integer);
    if (frame == frames.end()) return;
    const auto corner = std::ranges::lower_bound(frame->second, row[1].integer, {}, &Corner::id);
    if (corner != frame->second.end() && corner->id == row[1].integer) {
      corner->weight = static_cast<float>(row[2].number);
      if (row.size() > 3) corner->blur_px = static_cast<float>(row[3].number);
    }
  });
}

}  // namespace

void read_corner_tables(const fs::path& folder, CameraStream& camera, Findings& findings) {
  CornersByStamp frames = read_corners(find_table(folder, "corners"), camera.size, findings);
  if (is_present(folder / "weights.csv")) read_weights(folder / "weights.csv", frames, findings);
  std::set<Stamp> floating;
  if (is_present(folder / "frames.csv")) {
    Table table(folder / "frames.csv");
    std::vector<Column> columns{frame_stamp_column()};
    const auto names_it = [](const TextRow& row) {
      return std::ranges::count(row, "floating") > 0;
    };
    if (std::ranges::any_of(table.layout().header_rows, names_it))
      columns.push_back({"floating", CellType::kIndex, {{"floating"}}});
    table.read(columns, findings, [&](Row row) {
      frames.try_emplace(row[0].integer);
      if (row.size() > 1 && row[1].integer != 0) floating.insert(row[0].integer);
    });
  }
  for (auto& [stamp, corners] : frames) {
    camera.stamps.push_back(stamp);
    if (!corners.empty())
      camera.views.push_back({stamp, std::move(corners), floating.contains(stamp)});
  }
}

std::vector<NamedFile> corner_tables(const CameraStream& camera) {
  std::string corners = "#timestamp [ns],corner_id,u [px],v [px]\n";
  std::string weights = "#timestamp [ns],corner_id,weight,blur [px]\n";
  for (const View& view : camera.views) {
    for (const Corner& corner : view.corners) {
      fmt::format_to(std::back_inserter(corners), "{},{},{},{}\n", view.stamp, corner.id,
                     corner.pixel.x(), corner.pixel.y());
      // Nine digits hold any float, also when read by way of a double.
      fmt::format_to(std::back_inserter(weights), "{},{},{:.9g},{:.2f}\n", view.stamp, corner.id,
                     corner.weight, corner.blur_px);
    }
  }
  const bool any_floats = std::ranges::any_of(camera.views, &View::floating);
  std::string frames = any_floats ? "#timestamp [ns],floating\n" : "#timestamp [ns]\n";
  for (const Stamp stamp : camera.stamps) {
    const auto view = std::ranges::lower_bound(camera.views, stamp, {}, &View::stamp);
    const bool floats = view != camera.views.end() && view->stamp == stamp && view->floating;
    frames += fmt::format("{}{}\n", stamp, !any_floats ? "" : floats ? ",1" : ",0");
  }
  return {{"corners.csv", corners}, {"weights.csv", weights}, {"frames.csv", frames}};
}

FeatureTracks read_track_table(const std::filesystem::path& path, Findings& findings) {
  std::map<Stamp, std::vector<Feature>> by_stamp;
  Table(path).read(point_columns("track id"), findings, [&](Row row) {
    by_stamp[row[0].integer].push_back({row[1].integer, {row[2].number, row[3].number}});
  });
  if (by_stamp.empty())
    throw Error(path, "it lists no features",
                "Track the images again, or give the images themselves");
  FeatureTracks frames;
  for (auto& [stamp, features] : by_stamp) {
    std::ranges::sort(features, {}, &Feature::id);
    const auto twice = std::ranges::adjacent_find(features, {}, &Feature::id);
    if (twice != features.end()) {
      throw Error(path, fmt::format("track {} is listed twice at stamp {}", twice->id, stamp),
                  "Give each track one row in each frame");
    }
    frames.push_back({stamp, std::move(features)});
  }
  return frames;
}

std::string track_table(const FeatureTracks& frames) {
  std::string text = "#timestamp [ns],track_id,u [px],v [px]\n";
  for (const FeatureFrame& frame : frames) {
    for (const auto& [id, pixel] : frame.features)
      fmt::format_to(std::back_inserter(text), "{},{},{:.3f},{:.3f}\n", frame.stamp, id, pixel.x(),
                     pixel.y());
  }
  return text;
}

}  // namespace boresight::io
