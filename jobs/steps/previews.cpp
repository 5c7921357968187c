#include "jobs/steps/previews.h"

#include <fmt/format.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "calib/characterise/stereo/remapper.h"
#include "io/recordings/image_cursor.h"
#include "math/statistics.h"
#include "targets/detector.h"

namespace boresight::jobs {
namespace {

double display_scale(const Camera& camera, const cv::Mat& shown) {
  return static_cast<double>(shown.cols) / camera.size.width;
}

}  // namespace

std::size_t frame_near(const io::CameraStream& camera, Stamp stamp) {
  const std::vector<Stamp>& stamps = camera.stamps;
  const std::size_t after = std::ranges::lower_bound(stamps, stamp) - stamps.begin();
  if (after == 0) return 0;
  return after == stamps.size() || stamp - stamps[after - 1] < stamps[after] - stamp ? after - 1
                                                                                     : after;
}

std::string frame_label(const io::CameraStream& camera, std::size_t frame) {
  return frame < camera.frame_names.size() ? camera.frame_names[frame]
                                           : fmt::format("Frame {}", frame + 1);
}

cv::Mat for_display(const cv::Mat& image, int longest_side) {
  if (image.empty()) return {};
  cv::Mat small;
  const double scale =
      std::min(1.0, static_cast<double>(longest_side) / std::max(image.cols, image.rows));
  cv::resize(image, small,
             {std::max(1, cvRound(scale * image.cols)), std::max(1, cvRound(scale * image.rows))},
             0, 0, cv::INTER_AREA);
  // Lamps and hot pixels must not leave all else dark.
  cv::Mat sample;
  cv::resize(small, sample, {64, 64}, 0, 0, cv::INTER_NEAREST);
  std::vector<double> levels;
  sample.reshape(1, 1).convertTo(levels, CV_64F);
  const double low = quantile(levels, 0.002);
  const double gain = 240 / std::max(1.0, quantile(levels, 0.97) - low);
  small.convertTo(small, CV_8U, gain, -gain * low);
  return small;
}

cv::Mat frame_for_display(const io::CameraStream& camera, std::size_t frame, int longest_side) {
  return camera.has_images() ? for_display(io::ImageCursor(camera).read(frame), longest_side)
                             : cv::Mat();
}

FramePreview preview_frame(const io::CameraStream& camera, std::size_t frame,
                           const std::optional<targets::BoardSet>& board, int longest_side) {
  if (!camera.has_images()) {
    const auto view = std::ranges::find(camera.views, camera.stamps[frame], &View::stamp);
    return view == camera.views.end() ? FramePreview() : FramePreview{{}, view->corners};
  }
  const cv::Mat image = io::ImageCursor(camera).read(frame);
  FramePreview preview{for_display(image, longest_side)};
  if (board && !image.empty()) preview.corners = targets::Detector(*board).detect(image).corners;
  return preview;
}

cv::Mat undistorted_preview(const Camera& camera, const cv::Mat& shown) {
  const double scale = display_scale(camera, shown);
  return calib::Remapper(camera, calib::undistorted_view(camera).scaled(scale), scale)(shown);
}

std::optional<std::array<cv::Mat, 2>> rectified_previews(const Rig& rig,
                                                         const std::array<cv::Mat, 2>& shown) {
  const std::optional<RectifiedPair> pair = rectify_first_pair(rig);
  if (!pair || shown[0].empty() || shown[1].empty()) return std::nullopt;
  std::array<cv::Mat, 2> rectified;
  for (std::size_t i = 0; i < 2; ++i) {
    const calib::PinholeView view = calib::rectified_view(*pair, i, rig.cameras[0].size)
                                        .scaled(display_scale(rig.cameras[0], shown[0]));
    rectified[i] =
        calib::Remapper(rig.cameras[i], view, display_scale(rig.cameras[i], shown[i]))(shown[i]);
  }
  return rectified;
}

}  // namespace boresight::jobs
