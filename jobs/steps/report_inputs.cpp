#include "jobs/steps/report_inputs.h"

#include <algorithm>

#include "calib/characterise/imu/sample_statistics.h"
#include "io/images/image_file.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/previews.h"
#include "math/parallel/loops.h"

namespace boresight::jobs {
namespace {

constexpr int kPictureWidth = 560;

/// The worst view, and the worst that is not its neighbour.
std::vector<std::size_t> worst_views(const calib::CameraFit& fit) {
  const std::ptrdiff_t first =
      std::ranges::max_element(fit.views, {}, &calib::ViewFit::rms_px) - fit.views.begin();
  std::vector<std::size_t> worst{static_cast<std::size_t>(first)};
  for (std::ptrdiff_t i = 0; i < std::ssize(fit.views); ++i) {
    if (std::abs(i - first) <= std::ssize(fit.views) / 30) continue;
    worst.resize(2, i);
    if (fit.views[i].rms_px > fit.views[worst[1]].rms_px) worst[1] = i;
  }
  return worst;
}

report::CameraPictures camera_pictures(const io::CameraStream& stream, const Camera& camera,
                                       const calib::CameraFit& fit) {
  const auto read = [&](std::size_t frame) {
    return frame_for_display(stream, frame, kPictureWidth);
  };
  const auto jpeg = [](const cv::Mat& image) {
    return image.empty() ? std::string() : io::encode_jpeg(image, 70);
  };
  report::CameraPictures pictures;
  if (fit.views.empty()) return pictures;
  const std::vector<std::size_t> worst = worst_views(fit);
  pictures.worst.resize(worst.size());
  // Each may lie many frames into a video's group of pictures.
  parallel_for(worst.size(), [&](std::size_t i) {
    const std::size_t frame = frame_near(stream, fit.views[worst[i]].stamp);
    pictures.worst[i] = {worst[i], frame_label(stream, frame), jpeg(read(frame))};
  });
  const std::size_t middle = frame_near(stream, fit.views[fit.views.size() / 2].stamp);
  const cv::Mat sample =
      read(sequence_of(stream).quick_frame_near(middle, stream.stamps.size() / 10));
  if (sample.empty()) return pictures;
  pictures.sample = jpeg(sample);
  pictures.undistorted = jpeg(undistorted_preview(camera, sample));
  return pictures;
}

}  // namespace

std::vector<report::CameraPictures> report_pictures(const io::Recording& recording,
                                                    const calib::CalibrationResult& result) {
  std::vector<report::CameraPictures> pictures(result.cameras.size());
  parallel_for(pictures.size(), [&](std::size_t i) {
    pictures[i] =
        camera_pictures(recording.cameras[i], result.calibration.rig.cameras[i], result.cameras[i]);
  });
  return pictures;
}

std::vector<report::StampedStream> stamped_streams(const io::Recording& recording) {
  std::vector<report::StampedStream> streams;
  for (const io::CameraStream& camera : recording.cameras) {
    if (camera.timed && camera.stamps.size() > 1)
      streams.push_back({camera.name, false, camera.stamps});
  }
  for (const io::ImuStream& imu : recording.imus) {
    if (!imu.samples.empty())
      streams.push_back(
          {imu.name, true, imu.stamps(), calib::sample_statistics(imu.samples).duplicates});
  }
  return streams;
}

}  // namespace boresight::jobs
