#include <memory>
#include <mutex>

#include "api/python/bindings/bindings.h"
#include "io/recordings/recording.h"

namespace boresight::api {
namespace {

/// Python's threads may read its images at once.
class SharedRecording {
 public:
  SharedRecording(const GivenOptions& given, const py::object& on_progress) {
    std::vector<std::filesystem::path> inputs;
    io::RecordingSelection selection;
    cli::Options options;
    options.recording(inputs, selection);
    take_options(options, given);
    const auto open = [&](const Progress& progress) {
      // Images are read later, when the working directory may be another.
      for (std::filesystem::path& input : inputs) input = std::filesystem::absolute(input);
      recording_ = io::open_recording(inputs, {.selection = selection, .progress = progress});
    };
    run_interruptibly(open, on_progress);
    readers_.resize(recording_.cameras.size());
  }

  py::dict fields() const {
    py::list cameras;
    py::list imus;
    for (const io::CameraStream& camera : recording_.cameras) cameras.append(stream_fields(camera));
    for (const io::ImuStream& imu : recording_.imus) imus.append(stream_fields(imu));
    return py::dict("cameras"_a = cameras, "imus"_a = imus,
                    "findings"_a = to_list(recording_.findings));
  }

  /// Its pixels, rows, columns, and bytes in a pixel.
  py::tuple image(std::size_t camera, std::size_t frame) {
    const io::CameraStream& stream = recording_.cameras.at(camera);
    if (!stream.has_images() || frame >= stream.stamps.size())
      throw py::index_error("there is no such image");
    cv::Mat grey;
    {
      const py::gil_scoped_release released;
      const std::scoped_lock lock(mutex_);
      if (!readers_[camera]) readers_[camera] = stream.open_images();
      grey = readers_[camera](frame).clone();
    }
    return py::make_tuple(py::bytearray(grey.ptr<char>(), grey.total() * grey.elemSize()),
                          grey.rows, grey.cols, grey.elemSize());
  }

 private:
  static py::dict stream_fields(const io::CameraStream& camera) {
    py::dict views;
    for (const View& view : camera.views) views[py::int_(view.stamp)] = to_tuple(view);
    return py::dict("name"_a = to_text(camera.name), "topic"_a = to_text(camera.topic),
                    "width"_a = camera.size.width, "height"_a = camera.size.height,
                    "stamps"_a = to_bytes(camera.stamps), "timed"_a = camera.timed,
                    "has_images"_a = camera.has_images(), "views"_a = views);
  }

  static py::dict stream_fields(const io::ImuStream& imu) {
    std::vector<double> gyro;
    std::vector<double> accel;
    for (const ImuSample& sample : imu.samples) {
      gyro.insert(gyro.end(), sample.gyro.data(), sample.gyro.data() + 3);
      accel.insert(accel.end(), sample.accel.data(), sample.accel.data() + 3);
    }
    return py::dict("topic"_a = to_text(imu.topic), "stamps"_a = to_bytes(imu.stamps()),
                    "gyro"_a = to_bytes(gyro), "accel"_a = to_bytes(accel));
  }

  io::Recording recording_;
  std::mutex mutex_;
  std::vector<io::FrameReader> readers_;
};

}  // namespace

void bind_recordings(py::module_& module) {
  py::class_<SharedRecording>(module, "Recording")
      .def(py::init<const GivenOptions&, const py::object&>())
      .def("fields", &SharedRecording::fields)
      .def("image", &SharedRecording::image);
}

}  // namespace boresight::api
