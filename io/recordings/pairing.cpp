#include "io/recordings/pairing.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

using Names = std::vector<std::string>;

struct NaturalOrder {
  bool operator()(const std::string& a, const std::string& b) const { return natural_less(a, b); }
};

/// Each camera's frames under the names that pair them, and how many cameras have each name.
struct Pairing {
  std::vector<Names> keys;
  std::map<std::string, std::size_t, NaturalOrder> cameras_with;
};

Names whole_stems(Names names) {
  for (std::string& name : names) name = std::filesystem::path(name).stem();
  return names;
}

Names stems_without_side(Names names) {
  for (std::string& name : names = whole_stems(names)) {
    name = to_lower(name);
    for (const std::string_view side : {"left", "right"}) {
      if (const auto at = name.find(side); at != std::string::npos) name.erase(at, side.size());
    }
  }
  return names;
}

/// Removes the start that all names share, but never part of a number.
void drop_shared_start(Names& names) {
  const std::string first = names.front();
  std::size_t shared = first.size();
  for (const std::string& name : names) {
    const auto length = std::ranges::mismatch(first, name).in1 - first.begin();
    shared = std::min(shared, static_cast<std::size_t>(length));
  }
  while (shared > 0 && is_digit(first[shared - 1])) --shared;
  for (std::string& name : names) name.erase(0, shared);
}

/// What tells a camera's frames apart: "7" for "cam1_007_raw".
Names varying_parts(Names names) {
  names = whole_stems(names);
  for (int end = 0; end < 2; ++end) {
    drop_shared_start(names);
    for (std::string& name : names) std::ranges::reverse(name);
  }
  for (std::string& name : names) {
    while (name.size() > 1 && name[0] == '0' && is_digit(name[1])) name.erase(0, 1);
  }
  return names;
}

Pairing pair_with(Names (*make_keys)(Names), std::span<const CameraStream> cameras) {
  Pairing pairing;
  for (const CameraStream& camera : cameras) {
    std::set<std::string> taken;
    for (std::string& key : pairing.keys.emplace_back(make_keys(camera.frame_names))) {
      while (!taken.insert(key).second) key += '+';
      ++pairing.cameras_with[key];
    }
  }
  return pairing;
}

void sort_frames_by_stamp(CameraStream& camera) {
  if (std::ranges::is_sorted(camera.stamps)) return;
  std::vector<std::size_t> order(camera.stamps.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t frame) { return camera.stamps[frame]; });
  camera.keep_frames(std::move(order));
}

void check_partners(const CameraStream& camera, const Names& keys, const Pairing& pairing,
                    Findings& findings) {
  const auto is_alone = [&](const std::string& key) { return pairing.cameras_with.at(key) == 1; };
  const auto alone = static_cast<std::size_t>(std::ranges::count_if(keys, is_alone));
  if (alone == 0) return;
  const std::string example =
      in_quotes(camera.frame_names[std::ranges::find_if(keys, is_alone) - keys.begin()]);
  const std::string remedy = "Give images that were taken together the same name or number";
  if (alone == keys.size()) {
    throw Error(
        camera.origin,
        fmt::format("no image, such as {}, pairs up by name with another camera's", example),
        remedy);
  }
  findings.push_back({rules::kUnpairedImages, Severity::kInfo,
                      fmt::format("{}: no other camera has a partner for {}, such as {}.",
                                  camera.origin, count_of(alone, "image"), example),
                      remedy + ". The others count for their own camera's lens alone."});
}

}  // namespace

void pair_by_name(std::span<CameraStream> cameras, Findings& findings) {
  // The plainest rule that pairs the most.
  Pairing best = pair_with(whole_stems, cameras);
  for (const auto make_keys : {stems_without_side, varying_parts}) {
    Pairing other = pair_with(make_keys, cameras);
    if (other.cameras_with.size() < best.cameras_with.size()) best = std::move(other);
  }

  std::map<std::string, Stamp> stamps;
  for (const auto& [key, count] : best.cameras_with) {
    stamps.emplace(key, std::ssize(stamps) * to_nanoseconds(1));
  }
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    if (cameras.size() > 1) check_partners(cameras[i], best.keys[i], best, findings);
    for (const std::string& key : best.keys[i]) cameras[i].stamps.push_back(stamps.at(key));
    sort_frames_by_stamp(cameras[i]);
  }
}

}  // namespace boresight::io
