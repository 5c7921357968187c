#include "io/images/direct_odometry.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <opencv2/core.hpp>

#include "io/images/image_file.h"

namespace boresight::io {

std::vector<NamedFile> direct_odometry_files(const Photometry& photometry, const ImageSize& size) {
  const InverseResponse response = photometry.response.value_or(InverseResponse{255, {0, 255}});
  std::vector<double> levels;
  for (int level = 0; level < 256; ++level)
    levels.push_back(255 * response.at(response.full_scale * level / 255) /
                     response.at(response.full_scale));
  std::vector<NamedFile> files{{"pcalib.txt", fmt::format("{:.9g}\n", fmt::join(levels, " "))}};
  if (!photometry.vignette) return files;
  const double scale = 65535 / std::ranges::max(photometry.vignette->gains);
  cv::Mat1w image(size.height, size.width);
  for (int v = 0; v < image.rows; ++v) {
    for (int u = 0; u < image.cols; ++u)
      image(v, u) =
          cv::saturate_cast<ushort>(std::max(1.0, scale * photometry.vignette->at(Vec2(u, v))));
  }
  files.push_back({"vignette.png", encode_png(image)});
  return files;
}

}  // namespace boresight::io
