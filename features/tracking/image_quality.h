#pragma once

#include <opencv2/core/mat.hpp>

namespace boresight::features {

/// The sigma of an 8-bit image's noise, in grey levels, from the median size of its mixed second
/// differences. Shading, and edges along the rows or columns, do not enter them.
double estimate_noise(const cv::Mat& grey);

/// The sigma, in pixels, of the Gaussian that blurs an 8-bit image's strongest edges. A step of
/// height h under that blur has the steepest slope h / (sqrt(2 pi) sigma). The pixel's own width
/// and the central difference count too, so a perfect edge gives 0.8. Motion blurs one way only,
/// so this is the larger of the blurs along the rows and the columns. Zero if there are no edges.
double estimate_blur(const cv::Mat& grey);

}  // namespace boresight::features
