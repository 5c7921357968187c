// A bag is not text, so it is no entry of the registry.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/calibrations/bag_calibration.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/camera_info.h"
#include "io/recordings/formats/bag_contents.h"

namespace boresight::io {
namespace {

/// A sensor's place among those that share its root.
struct Placement {
  std::string root;
  Pose T_root_sensor;
};

std::string namespace_of(const std::string& topic) {
  return topic.substr(0, topic.rfind('/') + 1);
}

/// "/device_0/sensor_1/Color_0/" of any of that stream's topics in librealsense's layout.
std::string realsense_stream_of(const std::string& topic) {
  if (!topic.starts_with("/device_")) return "";
  std::size_t end = 0;
  for (int i = 0; i < 3 && end != std::string::npos; ++i) end = topic.find('/', end + 1);
  return topic.substr(0, end + 1);
}

class StaticFrames {
 public:
  explicit StaticFrames(const std::vector<BagTopic>& topics) {
    for (const BagTopic& topic : topics) {
      const std::string& name = topic.topic.name;
      const std::string stream = realsense_stream_of(name);
      for (const auto& [parent, child, T_parent_child] : topic.transforms) {
        if (topic.content == bags::Content::kTransforms) {
          parents_[without_slash(child)] = {without_slash(parent), T_parent_child};
        } else if (!stream.empty() && name.starts_with(stream + "tf/")) {
          // It takes points from the device's reference stream to this one.
          const std::string reference =
              name.substr(0, name.find('/', 1)) + name.substr(stream.size());
          parents_[stream] = {reference, T_parent_child.inverse()};
        }
      }
    }
  }

  Placement place(const BagTopic& topic) const {
    const std::string stream = realsense_stream_of(topic.topic.name);
    Placement placement{stream.empty() ? without_slash(topic.frame_name) : stream};
    // A ring of frames has no root, and would never end.
    for (std::size_t step = 0; step <= parents_.size(); ++step) {
      const auto link = parents_.find(placement.root);
      if (link == parents_.end()) return placement;
      placement = {link->second.root, link->second.T_root_sensor * placement.T_root_sensor};
    }
    return {};
  }

 private:
  static std::string without_slash(const std::string& frame) {
    return frame.substr(frame.starts_with('/') ? 1 : 0);
  }

  std::map<std::string, Placement> parents_;
};

struct PublishedCamera {
  const BagTopic* info = nullptr;
  std::string topic;  ///< Of its images.
};

/// The CameraInfo in the innermost namespace that holds the images' topic.
const BagTopic* camera_info_of(const std::string& images, const std::vector<BagTopic>& topics) {
  const std::string stream = realsense_stream_of(images);
  const BagTopic* best = nullptr;
  for (const BagTopic& topic : topics) {
    const std::string& name = topic.topic.name;
    const bool is_its =
        stream.empty() ? images.starts_with(namespace_of(name)) : name.starts_with(stream);
    if (topic.camera_info && is_its &&
        (best == nullptr || namespace_of(name).size() > namespace_of(best->topic.name).size()))
      best = &topic;
  }
  return best;
}

std::vector<PublishedCamera> published_cameras(std::vector<BagTopic>& topics,
                                               CalibrationSource& source) {
  std::vector<PublishedCamera> cameras;
  Findings of_the_recording;
  for (const BagTopic* images : choose_camera_topics(topics, {}, of_the_recording).topics) {
    const std::string& name = images->topic.name;
    const BagTopic* const info = camera_info_of(name, topics);
    if (info != nullptr) cameras.push_back({info, name});
    if (info == nullptr) source.leave_out(name + " with no CameraInfo", Severity::kWarn);
  }
  const bool has_images = !cameras.empty();
  for (const BagTopic& topic : topics) {
    const std::string& name = topic.topic.name;
    if (!topic.camera_info || std::ranges::count(cameras, &topic, &PublishedCamera::info) > 0)
      continue;
    if (has_images || mentions_any(name, {"/depth/", "/depth_0/", "depth_to_"})) {
      source.leave_out(name + " of no camera that was recorded", Severity::kInfo);
    } else {
      cameras.push_back({&topic, namespace_of(name) + "image_raw"});
    }
  }
  if (!cameras.empty()) return cameras;
  throw Error(source.path, "it holds no CameraInfo of a calibrated camera",
              "Record the camera_info topics too, or name a calibration's file");
}

Camera camera_of_info(const PublishedCamera& published, const Blamed& place,
                      CalibrationSource& source) {
  const bags::CameraInfo& info = published.info->camera_info.value();
  if (std::min(info.size.width, info.size.height) < 1 ||
      std::max(info.size.width, info.size.height) > kLongestImageSide)
    place.fail("its image size is not one", "Check the camera's driver");
  if (info.is_binned_or_cropped)
    source.leave_out("binning or a region of interest", Severity::kWarn);
  // librealsense gives five coefficients for any model.
  return {.topic = published.topic,
          .size = info.size,
          .lens = checked_distorted_lens(place, camera_info_model(info.model, place),
                                         checked_camera_matrix(place, info.K), info.distortion)};
}

/// Adds the cameras that can be placed against the first. Returns that one's placement.
Placement add_cameras(std::span<const PublishedCamera> cameras, const StaticFrames& frames,
                      Rig& rig, CalibrationSource& source) {
  Placement first = frames.place(*cameras.front().info);
  std::pair<std::string, Pose> first_rectified;
  for (const PublishedCamera& published : cameras) {
    const BagTopic& topic = *published.info;
    const Blamed place(fmt::format("{}, {}", source.path.native(), topic.topic.name));
    Camera camera = camera_of_info(published, place, source);
    CalibrationSource of_rectifying{source.path};
    const bags::CameraInfo& info = topic.camera_info.value();
    const Pose T_cam_rectified =
        pose_from_rectification({info.R, info.P}, camera.lens, place, of_rectifying);
    const Placement own = frames.place(topic);
    const Pose T_cam_first = own.T_root_sensor.inverse() * first.T_root_sensor;
    // A right camera may name the left one's frame, and give its own place in P.
    const Pose by_projection = T_cam_rectified * first_rectified.second.inverse();
    constexpr double kSamePlace = 1e-9;
    if (rig.cameras.empty()) {
      first_rectified = {of_rectifying.shared_frame, T_cam_rectified};
    } else if (!own.root.empty() && own.root == first.root && T_cam_first.t.norm() > kSamePlace) {
      camera.T_cam_body = T_cam_first;
    } else if (of_rectifying.shared_frame == first_rectified.first &&
               by_projection.t.norm() > kSamePlace) {
      camera.T_cam_body = by_projection;
    } else {
      source.leave_out(
          fmt::format("{}, with no static transform to {}", published.topic, cameras.front().topic),
          Severity::kWarn);
      continue;
    }
    rig.cameras.push_back(std::move(camera));
  }
  return first;
}

void add_published_imu(std::vector<BagTopic>& topics, const StaticFrames& frames,
                       const Placement& first_camera, Rig& rig, CalibrationSource& source) {
  std::vector<UnusedStream> others;
  const std::vector<BagTopic*> imus = choose_imu_topics(topics, {}, others).topics;
  if (imus.empty()) return;
  const std::string& name = imus.front()->topic.name;
  const Placement own = frames.place(*imus.front());
  const Pose T_first_imu = first_camera.T_root_sensor.inverse() * own.T_root_sensor;
  // Drivers that know no better give every sensor one frame.
  if (own.root.empty() || own.root != first_camera.root || T_first_imu.matrix().isIdentity(1e-12)) {
    source.leave_out(fmt::format("the IMU {}, with no static transform to a camera", name),
                     Severity::kWarn);
    return;
  }
  for (Camera& camera : rig.cameras) camera.T_cam_body = camera.T_cam_body * T_first_imu;
  rig.imus.emplace_back().topic = name;
}

}  // namespace

Calibration read_bag_calibration(CalibrationSource& source) {
  BagContents contents =
      read_bag_contents(source.other_files, {.read_calibration = true}, source.findings);
  for (const BagTopic& topic : contents.topics) {
    const bool is_of_calibration =
        topic.content == bags::Content::kCameraInfo || topic.content == bags::Content::kTransforms;
    if (is_of_calibration && topic.malformed > 0) {
      source.leave_out(
          fmt::format("malformed messages on {} ({})", topic.topic.name, topic.first_fault),
          Severity::kWarn);
    }
  }
  const StaticFrames frames(contents.topics);
  Calibration calibration;
  const Placement first =
      add_cameras(published_cameras(contents.topics, source), frames, calibration.rig, source);
  add_published_imu(contents.topics, frames, first, calibration.rig, source);
  return calibration;
}

}  // namespace boresight::io
