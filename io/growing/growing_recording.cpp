#include "io/growing/growing_recording.h"

#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/images/image_file.h"
#include "io/recordings/formats/bag_contents.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// Changes whenever a file is written to, or a folder gains or loses one.
std::uint64_t fingerprint_of(const fs::path& path, int depth) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return 0;
  std::uint64_t sum = fs::hash_value(path) + status.st_size + status.st_mtim.tv_nsec +
                      std::uint64_t{1'000'000'000} * status.st_mtim.tv_sec;
  std::error_code error;
  for (fs::directory_iterator entry(path, error), end; depth > 0 && !error && entry != end;
       entry.increment(error)) {
    // There are thousands of images, and each is written once.
    sum += has_image_extension(entry->path()) ? 1 : fingerprint_of(entry->path(), depth - 1);
  }
  return sum;
}

}  // namespace

fs::path present_name(const fs::path& input) {
  fs::path other = input.extension() == ".active" ? fs::path(input).replace_extension()
                                                  : fs::path(input.native() + ".active");
  // A finished bag of that name is an earlier take, which the recorder will replace.
  if (other.extension() == ".active" && is_present(other)) return other;
  return !is_present(input) && is_present(other) ? other : input;
}

GrowingRecording::GrowingRecording(std::vector<fs::path> inputs, RecordingOptions options)
    : inputs_(std::move(inputs)),
      options_(std::move(options)),
      bags_(std::make_unique<GrowingBags>(options_)) {
  options_.growing_bags = bags_.get();
  options_.progress.on_update = nullptr;
  for (const fs::path& input : this->inputs()) {
    const fs::path parent = folder_of(input.has_filename() ? input : input.parent_path());
    if (!is_folder(parent))
      throw Error(input, "the folder that would hold it does not exist",
                  "Check the recording's path");
    constexpr std::size_t kMagicBytes = 16;
    if (first_bytes(input, kMagicBytes).size() == kMagicBytes && !bags::is_bag_file(input))
      throw Error(input, "only a ROS 1 bag, an MCAP file, a db3 file or a folder can be followed",
                  "Wait until it is complete, and then leave out " + setting("follow"));
  }
}

GrowingRecording::~GrowingRecording() = default;

std::vector<fs::path> GrowingRecording::inputs() const {
  std::vector<fs::path> names(inputs_.size());
  std::ranges::transform(inputs_, names.begin(), present_name);
  return names;
}

std::optional<Recording> GrowingRecording::read_if_grown() {
  const Clock::time_point start = Clock::now();
  if (start < next_look_) return std::nullopt;
  const std::vector<fs::path> names = inputs();
  // As deep as mav0/cam0/data/*.png. SQLite may write to a log beside its file.
  constexpr int kDepth = 4;
  std::uint64_t fingerprint = fingerprint_of(options_.selection.imu_data, kDepth);
  for (const fs::path& name : names)
    fingerprint += fingerprint_of(name, kDepth) + fingerprint_of(name.native() + "-wal", 0);
  if (std::exchange(fingerprint_, fingerprint) == fingerprint) return std::nullopt;

  std::optional<Recording> recording;
  try {
    recording = open_recording(names, options_);
    obstacle_ = recording->cameras.empty() ? names.front().native() + ": it has no images yet" : "";
  } catch (const Error& error) {
    obstacle_ = error.place() + ": " + error.cause();
  }
  grown_at_ = Clock::now();
  // A long table is read whole each time. That may take a third of one core, and no more. The first
  // reading of a bag is the only long one.
  if (!options_.known_image_sizes.empty()) next_look_ = grown_at_ + 2 * (grown_at_ - start);
  if (!obstacle_.empty()) return std::nullopt;
  for (const CameraStream& camera : recording->cameras)
    options_.known_image_sizes[camera.origin] = camera.size;
  return recording;
}

bool GrowingRecording::is_closed() const {
  // In a folder, another part may follow a closed one.
  return std::ranges::all_of(inputs(), [this](const fs::path& input) {
    return is_folder(input) ? is_present(input / "metadata.yaml") : bags_->are_closed();
  });
}

double GrowingRecording::seconds_since_growth() const {
  return Clock::now() < next_look_
             ? 0
             : std::chrono::duration<double>(Clock::now() - grown_at_).count();
}

}  // namespace boresight::io
