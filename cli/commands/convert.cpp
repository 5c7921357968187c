#include "jobs/convert.h"

#include <fmt/format.h>

#include "cli/shared/command.h"
#include "io/base/strings.h"
#include "io/calibrations/calibration_file.h"
#include "io/calibrations/checks.h"

namespace boresight::cli {
namespace {

/// "1280x720", or "1280x720+0+40".
void take_crop(std::string_view text, jobs::ModeRequest& request) {
  const std::size_t first = text.find('+');
  const std::size_t last = text.rfind('+');
  request.crop = io::parse_image_size(text.substr(0, first));
  if (request.crop && first == std::string_view::npos) return;
  const auto column = io::parse_integer(text.substr(first + 1, last - first - 1));
  const auto row = io::parse_integer(text.substr(last + 1));
  if (!request.crop || first == last || !column || !row)
    throw UsageError("a size and perhaps a corner, as in 1280x720 or 1280x720+0+40");
  request.crop_corner = Vec2(static_cast<double>(*column), static_cast<double>(*row));
}

/// "640x400", or "0.5".
void take_scale(std::string_view text, jobs::ModeRequest& request) {
  request.size = io::parse_image_size(text);
  request.scale = request.size ? 1 : io::parse_number(text).value_or(0);
  if (!(request.scale > 0)) throw UsageError("a size or a factor, as in 640x400 or 0.5");
}

void declare_mode_change(Options& options, jobs::ModeRequest& request) {
  auto& text = options.variable<std::string>();
  options.add("--crop", "WxH[+X+Y]", text, "For images cut to this window; centred without X and Y")
      .store = [&](const std::string& value) { take_crop(value, request); };
  options.add("--scale", "WxH|FACTOR", text, "For images that are then resized").store =
      [&](const std::string& value) { take_scale(value, request); };
  options.add("--turn", "DEGREES", text, "For images that are then turned clockwise")
      .one_of({"0", "90", "180", "270"})
      .store = [&](const std::string& value) { request.quarter_turns = std::stoi(value) / 90; };
}

Run declare_convert(Options& options) {
  auto& job = options.variable<jobs::ConvertJob>();
  options
      .add("CALIB", "", job.inputs,
           "One calibration in any format: a file, a folder, or a file for each camera")
      .required();
  options.add("--to", "FORMAT", job.formats, "What to write; with several, each gets a folder")
      .one_of(io::export_format_choices())
      .required();
  options.add("--imu", "IMU.yaml", job.imu, "The IMU's noise and topic, as Kalibr takes them");
  options.add("--cameras", "NAME", job.cameras, "Only these cameras, in this order");
  options.add("--mode", "NAME", job.mode,
              "The video mode to read from a ZED's file, as in HD or 1280x720; else the largest");
  declare_mode_change(options, job.change);
  options.add("--amend", "DUMP.json", job.dump,
              "For the format oak: a dump of the device, of which all else is kept");
  options.output(job.output);

  return [&](Console& console) {
    const jobs::ConvertResult result = jobs::run_convert(job, console.progress());
    const Rig& rig = result.calibration.rig;
    console.print(fmt::format("Read as {}, {} an IMU:", result.input_format,
                              rig.has_imu() ? "with" : "without"));
    for (const Camera& camera : rig.cameras) {
      console.print(fmt::format("  {}: {}, {} x {}", camera.name, camera.lens.model(),
                                camera.size.width, camera.size.height));
    }
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kConvertCommand{
    "convert", "Write a calibration as another tool wants it",
    "Examples:\n"
    "  A whole configuration for OpenVINS, from Kalibr's files:\n"
    "    boresight convert camchain.yaml --imu imu.yaml --to openvins -o config\n"
    "  Several formats at once:\n"
    "    boresight convert out/calibration.yaml --to ros urdf vins-fusion -o exports\n"
    "  A ROS stereo pair as a camera chain:\n"
    "    boresight convert left.yaml right.yaml --to kalibr -o chain\n"
    "  For a video mode that crops 4:3 to 16:9 and halves it:\n"
    "    boresight convert out --crop 3840x2160 --scale 0.5 --to gyroflow -o profile\n"
    "  A file to flash to an OAK:\n"
    "    boresight convert out --to oak --amend factory.json -o flash",
    declare_convert};

}  // namespace boresight::cli
