#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/recordings/recording.h"

namespace boresight::io {

/// Reads a camera's images for one thread, and skips those that cannot be used.
class ImageCursor {
 public:
  /// The camera must have images, and outlive the cursor.
  explicit ImageCursor(const CameraStream& camera);

  /// Empty if the image is absent, damaged or not of the camera's size.
  cv::Mat read(std::size_t frame);

  /// Why each skipped image was skipped, as "place: cause".
  const std::vector<std::string>& skipped() const { return skipped_; }

 private:
  const CameraStream& camera_;
  FrameReader read_;
  std::vector<std::string> skipped_;
};

/// One finding for all of a camera's skipped images, if there are any.
std::optional<Finding> report_skipped_images(const CameraStream& camera,
                                             std::span<const std::string> skipped);

/// The commonest size in a sample of a camera's images. Throws Error if none can be read.
ImageSize find_image_size(const CameraStream& camera);
/// The same, unless the options know it.
ImageSize find_image_size(const CameraStream& camera, const RecordingOptions& options);

}  // namespace boresight::io
