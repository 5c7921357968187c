#include "io/recordings/image_cursor.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/strings.h"

namespace boresight::io {

ImageCursor::ImageCursor(const CameraStream& camera)
    : camera_(camera), read_(camera.open_images()) {}

cv::Mat ImageCursor::read(std::size_t frame) {
  try {
    cv::Mat image = read_(frame);
    if (ImageSize{image.cols, image.rows} == camera_.size) return image;
    skipped_.push_back(fmt::format(
        "{}: it is {} x {} pixels, not {} x {}",
        camera_.frame_names.empty() ? fmt::format("frame {}", frame) : camera_.frame_names[frame],
        image.cols, image.rows, camera_.size.width, camera_.size.height));
  } catch (const Error& error) {
    skipped_.push_back(error.place() + ": " + error.cause());
  }
  return {};
}

std::optional<Finding> report_skipped_images(const CameraStream& camera,
                                             std::span<const std::string> skipped) {
  if (skipped.empty()) return std::nullopt;
  const std::size_t shown = std::min<std::size_t>(skipped.size(), 3);
  return Finding{
      rules::kSkippedImages, Severity::kWarn,
      fmt::format(
          "{}: skipped {} of {}. {}{}.", camera.name, skipped.size(),
          count_of(camera.stamps.size(), "image"), fmt::join(skipped.first(shown), "; "),
          shown < skipped.size() ? fmt::format("; and {} more", skipped.size() - shown) : ""),
      "Check that the recording was copied whole, and that one camera took all of these images in "
      "one mode."};
}

ImageSize find_image_size(const CameraStream& camera, const RecordingOptions& options) {
  const auto known = options.known_image_sizes.find(camera.origin);
  return known != options.known_image_sizes.end() ? known->second : find_image_size(camera);
}

ImageSize find_image_size(const CameraStream& camera) {
  constexpr std::size_t kMostVotes = 15;
  constexpr std::ptrdiff_t kDecisiveLead = 3;
  // A stride that shares no factor with the count visits every frame, widely spread at first.
  const std::size_t count = camera.stamps.size();
  std::size_t stride = count * 3 / 8 + 1;
  while (std::gcd(stride, count) != 1) ++stride;

  const FrameReader read = camera.open_images();
  std::vector<ImageSize> votes;
  ImageSize leader;
  std::string first_fault;
  for (std::size_t i = 0; i < count && votes.size() < kMostVotes; ++i) {
    try {
      const cv::Mat image = read(i * stride % count);
      votes.push_back({image.cols, image.rows});
    } catch (const Error& error) {
      if (count == 1) throw;
      if (i == 0) first_fault = error.place() + ": " + error.cause();
      continue;
    }
    if (std::ranges::count(votes, votes.back()) > std::ranges::count(votes, leader)) {
      leader = votes.back();
    }
    if (2 * std::ranges::count(votes, leader) - std::ssize(votes) >= kDecisiveLead) break;
  }
  if (votes.empty()) {
    throw Error(camera.origin,
                fmt::format("none of its {} images can be read ({})", count, first_fault),
                "Check that the images were copied whole, under the names that are listed");
  }
  return leader;
}

}  // namespace boresight::io
