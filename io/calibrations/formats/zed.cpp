// Stereolabs' SN*.conf, with a pair of sections for each video mode. RX, CV and RZ are the rotation
// vector of T_right_left, and (-Baseline, TY, TZ) is its translation in mm. Where there is a
// [LEFT_DISTO], the SDK takes the distortion from it for every mode.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/format.h"
#include "io/calibrations/shared/ini_file.h"
#include "io/text/yaml_values.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

struct ZedMode {
  std::string name;
  ImageSize size;  ///< Of one camera.
};

const std::array<ZedMode, 8> kZedModes{{{"4K", {3840, 2160}},
                                        {"QHDPLUS", {3200, 1800}},
                                        {"2K", {2208, 1242}},
                                        {"FHD1200", {1920, 1200}},
                                        {"FHD", {1920, 1080}},
                                        {"HD", {1280, 720}},
                                        {"SVGA", {960, 600}},
                                        {"VGA", {672, 376}}}};
constexpr std::array kZedSides{"LEFT", "RIGHT"};
constexpr std::array kZedRotationKeys{"RX", "CV", "RZ"};

using ZedSections = std::map<std::string, IniSection>;

std::string zed_mode_name(const ImageSize& size, Findings& findings) {
  const auto* mode = std::ranges::find(kZedModes, size, &ZedMode::size);
  if (mode != kZedModes.end()) {
    findings.push_back({rules::kEstimatorCaveat, Severity::kInfo,
                        fmt::format("The ZED's file is for its mode {} alone.", mode->name),
                        "Keep the factory's file for the other modes."});
    return mode->name;
  }
  std::string name = fmt::format("{}x{}", size.width, size.height);
  findings.push_back(
      {rules::kEstimatorCaveat, Severity::kWarn,
       fmt::format("No ZED has a mode of {}, so its SDK will not find these sections.", name),
       "Calibrate the camera's raw images, or bring these to their size with " + setting("scale") +
           " in boresight convert."});
  return name;
}

std::string zed_lens_sections(const Lens& lens, std::string_view side, std::string_view mode) {
  // A mode's own section has room for five coefficients of a pinhole.
  const bool needs_disto = lens.model() != kRadtan5Model;
  std::string text = fmt::format("[{}_CAM_{}]\n", side, mode);
  for (int i = 0; i < lens.size(); ++i) {
    if (i == 4 && needs_disto) text += fmt::format("\n[{}_DISTO]\n", side);
    text += fmt::format("{}={}\n", lens.parameter_names()[i], yaml_number(lens.parameters()[i]));
  }
  return text + '\n';
}

std::vector<NamedFile> write_zed(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  if (rig.cameras.size() < 2 || rig.T_a_b(1, 0).t.x() >= 0) {
    throw Error("", "a ZED's file needs a left camera and then a right one",
                "Calibrate both cameras together, and put the left one first with " +
                    setting("cameras") + " in boresight convert");
  }
  const std::string mode = zed_mode_name(rig.cameras.front().size, findings);
  std::string text;
  for (const std::size_t i : {0, 1})
    text += zed_lens_sections(rig.cameras[i].lens, kZedSides[i], mode);
  if (rig.cameras.front().lens.model() != kRadtan5Model) {
    findings.push_back({rules::kEstimatorCaveat, Severity::kWarn,
                        "This lens's distortion goes under [LEFT_DISTO] and [RIGHT_DISTO], which "
                        "the ZED's SDK reads and zed-open-capture does not.",
                        "For zed-open-capture, calibrate with " + setting("models") + ' ' +
                            std::string(kRadtan5Model) + '.'});
  }
  const Pose T_right_left = rig.T_a_b(1, 0);
  const Vec3 mm = 1e3 * T_right_left.t;
  // The SDK's files have TY and TZ, and zed-open-capture looks for them with the mode's name.
  text += fmt::format("[STEREO]\nBaseline={1}\nTY={2}\nTZ={3}\nTY_{0}={2}\nTZ_{0}={3}\n", mode,
                      yaml_number(-mm.x()), yaml_number(mm.y()), yaml_number(mm.z()));
  for (int axis = 0; axis < 3; ++axis) {
    text += fmt::format("{}_{}={}\n", kZedRotationKeys[axis], mode,
                        yaml_number(so3::log(T_right_left.R)[axis]));
  }
  return {{"zed.conf", text}};
}

const IniSection& zed_section(const ZedSections& sections, std::string_view name,
                              const CalibrationSource& source) {
  const auto found = sections.find(to_lower(name));
  if (found != sections.end()) return found->second;
  throw Error(source.path, fmt::format("it has no section [{}]", name),
              "Check that the file is whole");
}

Lens read_zed_lens(const IniSection& own, const IniSection& distortion) {
  const bool is_fisheye = distortion.has("k4") && !distortion.has("p1") && !distortion.has("k5");
  const std::string_view model = is_fisheye ? kEquidistantModel : kRadtan8Model;
  const std::vector<std::string_view> names = parameter_names_of(model);
  VecX parameters(names.size());
  for (int i = 0; i < parameters.size(); ++i) {
    // The oldest files end at k2.
    parameters[i] = i < 4   ? own.number(names[i])
                    : i < 6 ? distortion.number(names[i])
                            : distortion.number_or_zero(names[i]);
  }
  return without_unused_coefficients(checked_lens(own.place, model, parameters));
}

Rig read_zed_mode(const ZedSections& sections, const ZedMode& mode,
                  const CalibrationSource& source) {
  Rig rig;
  for (const std::string side : kZedSides) {
    const IniSection& own = zed_section(sections, side + "_CAM_" + mode.name, source);
    const auto disto = sections.find(to_lower(side + "_DISTO"));
    const Lens lens = read_zed_lens(own, disto == sections.end() ? own : disto->second);
    rig.cameras.push_back({.name = to_lower(side), .size = mode.size, .lens = lens});
  }
  const IniSection& stereo = zed_section(sections, "STEREO", source);
  Vec3 rotation;
  for (int axis = 0; axis < 3; ++axis)
    rotation[axis] = stereo.number(fmt::format("{}_{}", kZedRotationKeys[axis], mode.name));
  const auto offset = [&](const std::string& key) {
    return stereo.number_or_zero(stereo.has(key + '_' + mode.name) ? key + '_' + mode.name : key);
  };
  const Vec3 mm{-stereo.number("Baseline"), offset("TY"), offset("TZ")};
  if (mm.x() >= 0 || !(rotation.norm() < 1)) {
    throw Error(stereo.place, "this is not the pose of a right camera beside a left one",
                "Give Baseline in mm and above 0, and the rotation in radians");
  }
  rig.cameras.back().T_cam_body = {so3::exp(rotation), mm / 1e3};
  return rig;
}

/// Those that the file has a section for, the largest first. Ours may be named "752x480".
std::vector<ZedMode> zed_modes_in(const ZedSections& sections, CalibrationSource& source) {
  constexpr std::string_view kPrefix = "left_cam_";
  std::vector<ZedMode> modes;
  for (const auto& [section, entries] : sections) {
    if (!section.starts_with(kPrefix)) continue;
    const std::string name = section.substr(kPrefix.size());
    const auto* known =
        std::ranges::find(kZedModes, name, [](const ZedMode& mode) { return to_lower(mode.name); });
    if (known != kZedModes.end()) {
      modes.push_back(*known);
    } else if (const std::optional<ImageSize> size = parse_image_size(name)) {
      modes.push_back({name, *size});
    } else {
      source.leave_out("a mode of unknown size, " + in_quotes(name), Severity::kWarn);
    }
  }
  if (modes.empty()) {
    throw Error(source.path, "it has no video mode whose image size is known",
                "Name its sections by their size, as in [LEFT_CAM_1280x720]");
  }
  std::ranges::stable_sort(modes, {}, [](const ZedMode& mode) { return -mode.size.diagonal(); });
  return modes;
}

Calibration read_zed(CalibrationSource& source) {
  const ZedSections sections = read_ini(source.text, source.path);
  for (const ZedMode& mode : zed_modes_in(sections, source)) {
    try {
      Rig rig = read_zed_mode(sections, mode, source);
      source.modes.push_back({mode.name, std::move(rig)});
    } catch (const Error& error) {
      if (source.modes.empty()) throw;
      source.findings.push_back({rules::kNotRead, Severity::kWarn,
                                 fmt::format("The mode {} was left out. {}: {}.", mode.name,
                                             error.place(), error.cause()),
                                 error.remedy() + '.'});
    }
  }
  const Rig first = source.modes.front().rig;
  if (source.modes.size() == 1) {
    source.modes.clear();
  } else {
    source.findings.push_back(mode_chosen(source.path, source.modes, source.modes.front()));
  }
  return {first};
}

bool is_zed(std::string_view text) {
  const std::string lower = to_lower(text);
  return lower.find("[left_cam_") != std::string::npos &&
         (lower.find("[right_cam_") != std::string::npos || lower.starts_with("[left_cam_"));
}

const FormatLimits kZedLimits{{kRadtan5Model, kRadtan8Model, kEquidistantModel},
                              {Trait::kOneLensModel, Trait::kOneImageSize, Trait::kFactory},
                              /*cameras=*/2};

}  // namespace

extern const CalibrationFormat kZedFormat{"zed",  "ZED's .conf", kZedLimits,
                                          is_zed, read_zed,      write_zed};

}  // namespace boresight::io
