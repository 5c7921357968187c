// Images with no list beside them: in one folder, or in a sub-folder for each camera.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/images/image_file.h"
#include "io/recordings/formats.h"
#include "io/text/spelling.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// The files' names as stamps, if they ascend and are no mere count: Unix times in any unit, or
/// nanoseconds of another clock.
std::vector<Stamp> stamps_in_names(std::span<const fs::path> files) {
  constexpr double kLeastNanosecondStep = 1e5;
  constexpr double kTypicalHz = 20;
  std::vector<double> values;
  for (const fs::path& file : files) {
    const std::optional<double> value = parse_number(file.stem().native());
    if (!value || !std::isfinite(*value)) return {};
    values.push_back(*value);
  }
  if (values.empty()) return {};
  const auto count = static_cast<double>(values.size());
  const std::optional<Stamp> unix_unit = unix_time_unit(values.front());
  const double step = (values.back() - values.front()) / count;
  if (!unix_unit && step < kLeastNanosecondStep) return {};
  // 1500000000 is a time in 2017, or in a simulator's second second.
  const Stamp unit = step >= kLeastNanosecondStep && values.front() < 1e13
                         ? find_stamp_unit(values, std::nullopt, 1, kTypicalHz)
                         : unix_unit.value_or(1);
  std::vector<Stamp> stamps;
  for (const fs::path& file : files) {
    const std::optional<Stamp> stamp = scaled_stamp(file.stem().native(), unit);
    if (!stamp || (!stamps.empty() && *stamp <= stamps.back())) return {};
    stamps.push_back(*stamp);
  }
  return stamps;
}

/// By their names as numbers, if all are: "1.25" comes before "1.5".
void sort_by_name(std::vector<fs::path>& files) {
  std::vector<std::pair<Stamp, fs::path>> stamped;
  for (const fs::path& file : files) {
    const std::optional<Stamp> stamp = scaled_stamp(file.stem().native(), to_nanoseconds(1));
    if (!stamp) break;
    stamped.emplace_back(*stamp, file);
  }
  if (stamped.size() == files.size()) {
    std::ranges::sort(stamped);
    for (std::size_t i = 0; i < files.size(); ++i) files[i] = std::move(stamped[i].second);
  } else {
    std::ranges::stable_sort(files, [](const fs::path& a, const fs::path& b) {
      const auto name = [](const fs::path& file) {
        return std::string_view{file.native()}.substr(file.native().rfind('/') + 1);
      };
      return natural_less(name(a), name(b));
    });
  }
}

bool names_side(const fs::path& file, std::string_view side) {
  const std::string stem = to_lower(file.stem().native());
  const std::size_t at = stem.find(side);
  // Not "bright" or "upright".
  return at != std::string::npos && (at == 0 || stem[at - 1] < 'a' || stem[at - 1] > 'z');
}

bool names_camera(std::string_view folder_name) {
  const std::string name = to_lower(folder_name);
  return name.starts_with("cam") || name.starts_with("left") || name.starts_with("right");
}

/// Sub-folders with images, but for our own results.
std::vector<fs::path> image_subfolders(const fs::path& folder) {
  std::vector<fs::path> found = list_folder(folder);
  std::erase_if(found, [](const fs::path& entry) {
    return has_image_extension(entry) || !is_folder(entry) || is_present(entry / "summary.json") ||
           (names_camera(base_name(entry)) ? images_below(entry) : images_in(entry)).empty();
  });
  return found;
}

/// One camera, or a pair if the files are named left and right.
std::vector<CameraStream> cameras_of_files(std::span<const fs::path> files,
                                           const fs::path& folder) {
  std::vector<fs::path> left;
  std::vector<fs::path> right;
  std::vector<fs::path> other;
  for (const fs::path& file : files) {
    const bool is_left = names_side(file, "left");
    const bool is_right = names_side(file, "right");
    (is_left == is_right ? other : is_left ? left : right).push_back(file);
  }
  // A few names such as "top_left.png" among many do not make a pair.
  if (left.empty() || right.empty() || other.size() > left.size() + right.size()) {
    const bool one_file = files.size() == 1;
    return {camera_of_files(files, base_name(folder), one_file ? files.front() : folder)};
  }
  if (!other.empty()) {
    throw Error(other.front(), "it is named neither left nor right, as the images beside it are",
                "Move it away, or give each camera a folder of its own");
  }
  return {camera_of_files(left, "left", folder / "*left*"),
          camera_of_files(right, "right", folder / "*right*")};
}

bool is_image_folder(const fs::path& input) {
  return is_folder(input) && (!images_in(input).empty() || !image_subfolders(input).empty());
}

Finding unused_images(const fs::path& folder, std::string_view what) {
  return {rules::kUnusedImages, Severity::kInfo,
          fmt::format("{}: left out {}.", folder.native(), what),
          "To use them, name each camera's folder as an input."};
}

Recording open_image_folder(std::span<const fs::path> inputs, const RecordingOptions& options) {
  const fs::path& input = inputs.front();
  const std::vector<fs::path> loose = images_in(input);
  const std::vector<fs::path> subfolders = image_subfolders(input);
  std::vector<fs::path> chosen = subfolders;
  std::erase_if(chosen, [](const fs::path& folder) { return !names_camera(base_name(folder)); });
  if (chosen.empty() && loose.empty()) chosen = subfolders;

  Recording recording;
  if (chosen.empty()) {
    recording.cameras = cameras_of_files(loose, input);
  } else if (chosen.size() == 1) {
    recording.cameras = cameras_of_files(images_below(chosen.front()), chosen.front());
  } else {
    for (const fs::path& folder : chosen) {
      recording.cameras.push_back(camera_of_files(images_below(folder), base_name(folder), folder));
    }
  }
  if (!chosen.empty() && !loose.empty()) {
    recording.findings.push_back(
        unused_images(input, count_of(loose.size(), "image") + " beside the cameras' folders"));
  }
  for (const fs::path& folder : subfolders) {
    if (std::ranges::count(chosen, folder) > 0) continue;
    recording.findings.push_back(unused_images(folder, "the images in this folder"));
  }
  recording.files_seen = subfolders;
  add_loose_imus(input, options, recording);
  return recording;
}

}  // namespace

extern const RecordingFormat kImageFolder{"a folder of images", is_image_folder, open_image_folder};

std::vector<fs::path> images_in(const fs::path& folder) {
  std::vector<fs::path> files = list_folder(folder);
  std::erase_if(files, [](const fs::path& file) { return !has_image_extension(file); });
  sort_by_name(files);
  return files;
}

std::vector<fs::path> images_below(const fs::path& folder) {
  std::vector<fs::path> files = images_in(folder);
  if (!files.empty()) return files;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->path().filename().native().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (has_image_extension(entry->path())) {
      files.push_back(entry->path());
    }
  }
  std::ranges::sort(files);
  sort_by_name(files);
  // Names that repeat are of several cameras, or of several kinds of image.
  if (stamps_in_names(files).empty()) files.clear();
  return files;
}

std::string image_topic(std::string_view label) {
  const std::string lower = to_lower(label);
  const bool valid =
      !lower.empty() && lower.front() >= 'a' &&
      lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
  return valid ? fmt::format("/{}/image_raw", label) : "";
}

void set_image_files(CameraStream& camera, std::span<const fs::path> files) {
  camera.frame_names.clear();
  for (const fs::path& file : files) camera.frame_names.push_back(file.filename());
  // A string takes a fraction of a path's memory.
  auto shared = std::make_shared<const std::vector<std::string>>(files.begin(), files.end());
  camera.open_images = [shared] {
    return [shared](std::size_t frame) { return read_image(shared->at(frame)); };
  };
}

CameraStream camera_of_files(std::span<const fs::path> files, std::string_view label,
                             const fs::path& origin) {
  CameraStream camera;
  camera.origin = origin;
  if (names_camera(label)) camera.topic = image_topic(label);
  camera.stamps = stamps_in_names(files);
  camera.timed = !camera.stamps.empty();
  set_image_files(camera, files);
  return camera;
}

std::vector<CameraStream> cameras_of_image_inputs(std::span<const fs::path> files) {
  std::vector<CameraStream> cameras;
  for (std::vector<fs::path> rest(files.begin(), files.end()); !rest.empty();) {
    const fs::path folder = rest.front().parent_path();
    const auto is_here = [&](const fs::path& file) { return file.parent_path() == folder; };
    std::vector<fs::path> here;
    std::ranges::copy_if(rest, std::back_inserter(here), is_here);
    std::erase_if(rest, is_here);
    sort_by_name(here);
    std::ranges::move(cameras_of_files(here, folder.empty() ? "." : folder),
                      std::back_inserter(cameras));
  }
  return cameras;
}

}  // namespace boresight::io
