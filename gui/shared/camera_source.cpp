#include "gui/shared/camera_source.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <opencv2/imgproc.hpp>
#include <opencv2/videoio.hpp>
#include <optional>

#include "core/error.h"

namespace boresight::gui {
namespace {

constexpr const char* kCheckCamera =
    "Check its cable, that no other program uses it, and that you are in the group 'video'";

/// OpenCV asks for YUYV first, and many cameras offer their large sizes only as MJPEG.
void ask_for_size(cv::VideoCapture& capture, const ImageSize& size) {
  const auto is_granted = [&] {
    capture.set(cv::CAP_PROP_FRAME_WIDTH, size.width);
    capture.set(cv::CAP_PROP_FRAME_HEIGHT, size.height);
    return capture.get(cv::CAP_PROP_FRAME_WIDTH) == size.width &&
           capture.get(cv::CAP_PROP_FRAME_HEIGHT) == size.height;
  };
  if (is_granted()) return;
  if (capture.set(cv::CAP_PROP_FOURCC, cv::VideoWriter::fourcc('M', 'J', 'P', 'G'))) is_granted();
}

class Cameras : public jobs::FrameSource {
 public:
  Cameras(const CameraSettings& settings, bool side_by_side) : halves_(side_by_side ? 2 : 1) {
    for (const std::string& path : settings.devices) {
      Device& device = devices_.emplace_back(Device{path});
      if (!io::is_present(path))
        throw Error(path, "there is no such camera",
                    "Plug it in, and look for it among /dev/video*");
      if (!device.capture.open(path, cv::CAP_V4L2))
        throw Error(path, "it cannot be opened as a camera", kCheckCamera);
      if (settings.size.width > 0) ask_for_size(device.capture, settings.size);
      grab(device);
      const cv::Mat image = retrieve(device);
      if (settings.size.width > 0 && ImageSize{image.cols, image.rows} != settings.size) {
        throw Error(path,
                    fmt::format("it gives {} x {} images, and not the size asked for", image.cols,
                                image.rows),
                    "Choose a size that 'v4l2-ctl --list-formats-ext' shows");
      }
      for (int half = 0; half < halves_; ++half)
        streams_.push_back({.name = fmt::format("cam{}", streams_.size()),
                            .origin = path,
                            .size = {image.cols / halves_, image.rows}});
    }
  }

  const std::vector<io::CameraStream>& cameras() const override { return streams_; }
  bool has_imu() const override { return false; }
  bool is_live() const override { return true; }

  std::optional<jobs::LiveStep> next(const Progress& progress) override {
    if (progress.stop_requested()) return std::nullopt;
    // All are grabbed before any is decoded, which keeps them close in time.
    for (Device& device : devices_) grab(device);
    jobs::LiveStep step;
    for (Device& device : devices_) {
      const cv::Mat image = retrieve(device);
      const int width = image.cols / halves_;
      for (int half = 0; half < halves_; ++half)
        step.frames.push_back({step.frames.size(),
                               {device.stamp},
                               image.colRange(half * width, (half + 1) * width).clone()});
    }
    return step;
  }

 private:
  struct Device {
    std::string path;
    cv::VideoCapture capture;
    Stamp stamp = 0;
  };

  static void grab(Device& device) {
    if (!device.capture.grab()) throw Error(device.path, "it gives no images", kCheckCamera);
    // The driver's stamp is on the steady clock too, and nearer to the exposure.
    const Stamp now =
        std::chrono::nanoseconds{std::chrono::steady_clock::now().time_since_epoch()}.count();
    const Stamp driver = to_nanoseconds(1e-3 * device.capture.get(cv::CAP_PROP_POS_MSEC));
    device.stamp =
        std::max(device.stamp + 1, std::abs(to_seconds(now - driver)) < 5 ? driver : now);
  }

  static cv::Mat retrieve(Device& device) {
    cv::Mat image;
    if (!device.capture.retrieve(image) || image.empty())
      throw Error(device.path, "its images cannot be decoded",
                  "Choose another of its sizes, or another device");
    if (image.channels() == 3) cv::cvtColor(image, image, cv::COLOR_BGR2GRAY);
    return image;
  }

  int halves_;
  std::vector<Device> devices_;
  std::vector<io::CameraStream> streams_;
};

}  // namespace

std::unique_ptr<jobs::FrameSource> open_cameras(const CameraSettings& settings, bool side_by_side) {
  return std::make_unique<Cameras>(settings, side_by_side);
}

std::vector<std::string> video_devices() {
  std::vector<std::string> devices;
  for (const std::filesystem::path& path : io::list_folder("/dev")) {
    if (path.filename().native().starts_with("video")) devices.push_back(path);
  }
  return devices;
}

}  // namespace boresight::gui
