#pragma once

// OpenCV's functions on contours, which version 5 took out of imgproc.

#include <opencv2/imgproc.hpp>
#if CV_VERSION_MAJOR >= 5
#include <opencv2/geometry.hpp>
#endif
