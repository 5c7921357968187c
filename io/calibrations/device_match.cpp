#include "io/calibrations/device_match.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/checks.h"
#include "models/video_mode.h"

namespace boresight::io {
namespace {

/// "left", "right" or "rgb"; empty if the camera's name and topic say none of these, or several.
std::string_view camera_role(const Camera& camera) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kWords{
      {{"left", "left"}, {"right", "right"}, {"rgb", "rgb"}, {"color", "rgb"}, {"colour", "rgb"}}};
  const std::string text = to_lower(camera.name + ' ' + camera.topic);
  std::string_view found;
  for (const auto& [word, role] : kWords) {
    if (text.find(word) == std::string::npos) continue;
    if (!found.empty() && found != role) return {};
    found = role;
  }
  return found;
}

bool has_same_role(const Camera& a, const Camera& b) {
  return !camera_role(a).empty() && camera_role(a) == camera_role(b);
}

/// Each kind of evidence outweighs all of the weaker ones together.
int camera_likeness(const Camera& own, const Camera& wanted, bool is_alone) {
  // Calibrations of one lens agree to a per cent or two, and a device's lenses differ by more.
  constexpr double kSameFocalLength = 0.05;
  const std::optional<ModeChange> change = ModeChange::centred(own.size, wanted.size);
  const bool has_focal_length =
      change &&
      std::abs(change->scale().x() * own.lens.focal_length() / wanted.lens.focal_length() - 1) <
          kSameFocalLength;
  // A stereo pair is often cropped to the shape of the colour camera's image.
  const bool has_shape = is_alone && change && change->corner.norm() < 1;
  return 8 * has_same_role(own, wanted) + 4 * has_focal_length + 2 * (own.size == wanted.size) +
         has_shape;
}

void take_mode(LoadedCalibration& loaded, const VideoMode& mode) {
  loaded.calibration = {mode.rig};
  erase_findings(loaded.findings, rules::kModeChosen);
}

void keep_matching_cameras(LoadedCalibration& loaded, const Rig& wanted) {
  Calibration& calibration = loaded.calibration;
  const std::vector<std::size_t> places = match_cameras(calibration.rig, wanted);
  if (places.size() == calibration.rig.cameras.size() && std::ranges::is_sorted(places)) return;
  std::vector<std::string> pairs;
  for (std::size_t i = 0; i < places.size(); ++i)
    pairs.push_back(calibration.rig.cameras[places[i]].name + " for " + wanted.cameras[i].name);
  loaded.findings.push_back(
      {rules::kModeChosen, Severity::kInfo,
       fmt::format("Of the {} in {}, these were taken: {}.",
                   count_of(calibration.rig.cameras.size(), "camera"),
                   loaded.files.front().native(), fmt::join(pairs, ", ")),
       "To take others, first choose them with " + setting("cameras") + " in boresight convert."});
  calibration = calibration.with_cameras(places);
  if (!calibration.rig.has_imu()) refer_to_first_camera(calibration.rig);
}

void resize_to_match(LoadedCalibration& loaded, const Rig& wanted) {
  std::vector<ModeChange> changes;
  std::vector<std::string> steps;
  for (const Camera& camera : loaded.calibration.rig.cameras) {
    const ImageSize size = wanted.cameras[changes.size()].size;
    const std::optional<ModeChange> change = ModeChange::centred(camera.size, size);
    if (!change) return;
    changes.push_back(*change);
    if (size == camera.size) continue;
    steps.push_back(fmt::format("{} from {} x {} to {} x {}{}", camera.name, camera.size.width,
                                camera.size.height, size.width, size.height,
                                change->corner.norm() < 1 ? "" : ", cropped about its centre"));
  }
  if (steps.empty()) return;
  loaded.calibration = in_video_mode(loaded.calibration, changes);
  loaded.findings.push_back({rules::kModeChosen, Severity::kInfo,
                             fmt::format("The calibration in {} was resized: {}.",
                                         loaded.files.front().native(), fmt::join(steps, "; ")),
                             "If the device makes that mode in another way, first use " +
                                 setting("crop") + " and " + setting("scale") +
                                 " in boresight convert."});
}

}  // namespace

std::vector<std::size_t> match_cameras(const Rig& device, const Rig& wanted) {
  const std::size_t count = wanted.cameras.size();
  const std::size_t none = device.cameras.size();
  std::vector<std::size_t> places(count, none);
  // The most alike pair is settled first, and among equals the earliest.
  for (std::size_t settled = 0; settled < count; ++settled) {
    int best = -1;
    std::pair<std::size_t, std::size_t> pair;
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t own = 0; own < none && places[i] == none; ++own) {
        if (std::ranges::count(places, own) > 0) continue;
        const int likeness = camera_likeness(device.cameras[own], wanted.cameras[i], count == 1);
        if (likeness <= best) continue;
        best = likeness;
        pair = {i, own};
      }
    }
    places[pair.first] = pair.second;
  }
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a + 1; b < count; ++b) {
      const auto likeness = [&](std::size_t i, std::size_t own) {
        return camera_likeness(device.cameras[places[own]], wanted.cameras[i], false);
      };
      if (likeness(a, b) + likeness(b, a) == likeness(a, a) + likeness(b, b) &&
          wanted.T_a_b(a, b).t.dot(device.T_a_b(places[a], places[b]).t) < 0)
        std::swap(places[a], places[b]);
    }
  }
  return places;
}

void choose_mode(LoadedCalibration& loaded, std::string_view name) {
  const std::optional<ImageSize> size = parse_image_size(name);
  for (const VideoMode& mode : loaded.modes) {
    if (to_lower(mode.name) == to_lower(name) || mode.rig.cameras.front().size == size)
      return take_mode(loaded, mode);
  }
  if (loaded.calibration.rig.cameras.front().size == size) return;
  throw Error(loaded.files.front(), "it has no video mode " + in_quotes(name),
              loaded.modes.empty() ? "It holds only one. Make another with " + setting("scale") +
                                         " and " + setting("crop")
                                   : "Choose from " + mode_list(loaded.modes));
}

bool is_from_factory(const LoadedCalibration& loaded) {
  return std::ranges::any_of(calibration_formats(), [&](const CalibrationFormat* format) {
    return format->name == loaded.format && format->limits.has(Trait::kFactory);
  });
}

void match_device_to(LoadedCalibration& loaded, const Rig& wanted) {
  if (wanted.cameras.empty() || wanted.cameras.size() > loaded.calibration.rig.cameras.size())
    return;
  // The mode that needs the least cropping, and among those the least scaling.
  const auto remoteness = [&](const VideoMode& mode) {
    const auto change =
        ModeChange::centred(mode.rig.cameras.front().size, wanted.cameras.front().size);
    return change ? std::pair(std::floor(change->corner.norm()), std::abs(change->scale().x() - 1))
                  : std::pair(HUGE_VAL, 0.0);
  };
  if (!loaded.modes.empty()) {
    const VideoMode& mode = *std::ranges::min_element(loaded.modes, {}, remoteness);
    take_mode(loaded, mode);
    loaded.findings.push_back(mode_chosen(loaded.files.front(), loaded.modes, mode));
  }
  keep_matching_cameras(loaded, wanted);
  resize_to_match(loaded, wanted);
}

}  // namespace boresight::io
