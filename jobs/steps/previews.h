#pragma once

#include <array>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <vector>

#include "io/recordings/recording.h"
#include "models/rig.h"
#include "targets/board_set.h"

namespace boresight::jobs {

/// The frame whose stamp is nearest.
std::size_t frame_near(const io::CameraStream& camera, Stamp stamp);

/// A frame's file name, or else its number from 1.
std::string frame_label(const io::CameraStream& camera, std::size_t frame);

/// In 8 bits at full contrast, and at most `longest_side` pixels long. Empty stays empty.
cv::Mat for_display(const cv::Mat& image, int longest_side);

/// A frame for display; empty if the camera has no images or this one is damaged.
cv::Mat frame_for_display(const io::CameraStream& camera, std::size_t frame, int longest_side);

struct FramePreview {
  cv::Mat image;  ///< For display.
  std::vector<Corner> corners;
};

/// One frame with the board's corners in it, if a board is given.
FramePreview preview_frame(const io::CameraStream& camera, std::size_t frame,
                           const std::optional<targets::BoardSet>& board, int longest_side);

/// Of an image that was made for display.
cv::Mat undistorted_preview(const Camera& camera, const cv::Mat& shown);

/// Those of the rig's first two cameras; nothing unless they are a stereo pair.
std::optional<std::array<cv::Mat, 2>> rectified_previews(const Rig& rig,
                                                         const std::array<cv::Mat, 2>& shown);

}  // namespace boresight::jobs
