// ROVIO: rovio.info in Boost's INFO format, and a camera_info file for each camera. qCM is the
// rotation of T_cam_imu, but MrMC is the translation of T_imu_cam.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/property_tree/info_parser.hpp>
#include <cmath>
#include <sstream>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "io/base/strings.h"
#include "io/calibrations/shared/camera_info.h"
#include "io/calibrations/shared/ros_names.h"
#include "io/calibrations/shared/text_lines.h"
#include "io/text/yaml_values.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

constexpr std::array<std::string_view, 7> kRovioPoseKeys{"qCM_x",  "qCM_y",  "qCM_z", "qCM_w",
                                                         "MrMC_x", "MrMC_y", "MrMC_z"};

/// A block of `entries`, "key value key value ...", followed by the blocks in `inner`.
/// A key that ends in _* stands for the three that end in _0, _1 and _2.
std::string info_block(std::string_view name, const std::string& entries,
                       const std::string& inner = "") {
  std::string body;
  std::istringstream words(entries);
  for (std::string key, value; words >> key >> value;) {
    if (!key.ends_with('*')) {
      body += fmt::format("{} {}\n", key, value);
      continue;
    }
    key.pop_back();
    for (int axis = 0; axis < 3; ++axis) body += fmt::format("{}{} {}\n", key, axis, value);
  }
  std::string text = fmt::format("{}\n{{\n", name);
  std::istringstream lines(body + inner);
  for (std::string line; std::getline(lines, line);) text += "  " + line + '\n';
  return text + "}\n";
}

std::string rovio_image_update() {
  return info_block(
      "ImgUpdate", R"(
      useDirectMethod true  doPatchWarping true  startLevel 2  endLevel 1
      maxNumIteration 20  updateVecNormTermination 1e-4  MahalanobisTh 9.21
      doFrameVisualisation false  visualizePatches false
      initDepth 1.0  initCovFeature_0 0.5  initCovFeature_1 1e-5  initCovFeature_2 1e-5
      maxUncertaintyToDepthRatioForDepthInitialization 0.3
      fastDetectionThreshold 6  nDetectionBuckets 100  startDetectionTh 0.8
      scoreDetectionExponent 0.25  penaltyDistance 90  zeroDistancePenalty 100
      minRelativeSTScore 0.75  minAbsoluteSTScore 5.0
      statLocalQualityRange 10  statLocalVisibilityRange 100  statMinGlobalQualityRange 100
      trackingUpperBound 0.9  trackingLowerBound 0.8  minTrackedAndFreeFeatures 0.75
      removalFactor 1.1  removeNegativeFeatureAfterUpdate true
      minTimeBetweenPatchUpdate 1.0  patchRejectionTh 50.0
      alignConvergencePixelRange 10  alignCoverageRatio 2  alignMaxUniSample 1
      alignmentHuberNormThreshold 10  alignmentGaussianWeightingSigma -1
      alignmentGradientExponent 0.0
      useIntensityOffsetForAlignment true  useIntensitySqewForAlignment true
      discriminativeSamplingDistance 0.02  discriminativeSamplingGain 1.1
      useCrossCameraMeasurements true  doStereoInitialization true  noiseGainForOffCamera 10.0)",
      info_block("UpdateNoise", "pix 2 int 400") +
          info_block("MotionDetection",
                     "isEnabled 0 rateOfMovingFeaturesTh 0.5 pixelCoordinateMotionTh 1.0 "
                     "minFeatureCountForNoMotionDetection 5") +
          info_block("ZeroVelocityUpdate", "isEnabled 0 minNoMotionTime 1.0 MahalanobisTh0 7.81",
                     info_block("UpdateNoise", "vel_* 0.01")));
}

/// ROVIO's process noises are the squares of densities.
std::string rovio_prediction(const ImuNoise& noise) {
  const auto power = [](double density) { return yaml_number(square(density)); };
  return info_block(
      "Prediction", "imu_rate " + yaml_number(noise.rate_hz),
      info_block("PredictionNoise",
                 fmt::format("vel_* {} att_* {} acb_* {} gyb_* {} "
                             "pos_* 1e-4 vep 1e-8 vea 1e-8 dep 1e-4 nor 1e-5",
                             power(noise.accel_density), power(noise.gyro_density),
                             power(noise.accel_walk), power(noise.gyro_walk))) +
          info_block("MotionDetection", "inertialMotionRorTh 0.1 inertialMotionAccTh 0.5"));
}

/// These act only if poses or velocities are published to ROVIO, but it reads them in any case.
std::string rovio_outside_updates() {
  return info_block("PoseUpdate", R"(
      enablePosition true  enableAttitude true  noFeedbackToRovio true  useOdometryCov false
      doInertialAlignmentAtStart true  doVisualization false  timeOffset 0.0  MahalanobisTh0 12.59
      qVM_x 0  qVM_y 0  qVM_z 0  qVM_w 1  MrMV_x 0  MrMV_y 0  MrMV_z 0
      qWI_x 0  qWI_y 0  qWI_z 0  qWI_w 1  IrIW_x 0  IrIW_y 0  IrIW_z 0
      init_cov_qVM 1  init_cov_MrMV 1  init_cov_qWI 1  init_cov_IrIW 1
      pre_cov_qVM 1e-4  pre_cov_MrMV 1e-4  pre_cov_qWI 1e-4  pre_cov_IrIW 1e-4)",
                    info_block("UpdateNoise", "pos_* 0.01 att_* 0.01")) +
         info_block("VelocityUpdate", "MahalanobisTh0 7.81 qAM_x 0 qAM_y 0 qAM_z 0 qAM_w 1",
                    info_block("UpdateNoise", "vel_* 1e-4"));
}

/// All of rovio.info but the cameras' blocks.
std::string rovio_settings(const ImuNoise& noise) {
  return info_block("Common", "doVECalibration false depthType 1 verbose false") +
         info_block(
             "Init", "",
             info_block("State",
                        "pos_* 0 vel_* 0 acb_* 0 gyb_* 0 att_x 0 att_y 0 att_z 0 att_w 1") +
                 info_block(
                     "Covariance",
                     "pos_* 1e-4 vel_* 1.0 acb_* 1e-3 gyb_* 4e-4 att_* 0.1 vep 1e-4 vea 1e-2")) +
         rovio_prediction(noise) + rovio_image_update() + rovio_outside_updates();
}

std::string rovio_lens_file(std::size_t camera) {
  return fmt::format("rovio_cam{}.yaml", camera);
}

std::string rovio_remap(std::string_view own, const std::string& topic, Findings& findings) {
  if (is_ros_topic(topic)) return fmt::format("    <remap from=\"{}\" to=\"{}\"/>\n", own, topic);
  findings.push_back(
      {rules::kNameChanged, Severity::kWarn,
       fmt::format("{} is not a ROS topic, so ROVIO will listen on {}.", in_quotes(topic), own),
       "Add a remap to rovio.launch."});
  return "";
}

std::vector<NamedFile> write_rovio(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  std::vector<NamedFile> files;
  std::string info;
  std::string launch = rovio_remap("imu0", rig.imus.front().topic, findings);
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    const std::string file = rovio_lens_file(i);
    files.push_back({file, camera_info_yaml(camera, lone_rectification(camera.lens))});
    Vec<7> pose;
    pose << so3::to_quaternion(camera.T_cam_body.R), camera.T_cam_body.inverse().t;
    // ROVIO would open a file that is named here from its working folder, and abort.
    info += fmt::format("Camera{}\n{{\n  CalibrationFile ; rovio.launch names it.\n", i);
    for (int k = 0; k < pose.size(); ++k)
      info += fmt::format("  {} {}\n", kRovioPoseKeys[k], yaml_number(pose[k]));
    info += "}\n";
    launch +=
        rovio_remap(fmt::format("cam{}/image_raw", i), camera.topic, findings) +
        fmt::format("    <param name=\"camera{}_config\" value=\"$(dirname)/{}\"/>\n", i, file);
  }
  files.push_back({"rovio.info", info + rovio_settings(rig.imus.front().noise.value())});
  files.push_back({"rovio.launch", fmt::format(R"(<launch>
  <node pkg="rovio" type="rovio_node" name="rovio" output="screen">
    <param name="filter_config" value="$(dirname)/rovio.info"/>
{}  </node>
</launch>
)",
                                               launch)});
  if (rig.cameras.size() > 1) {
    findings.push_back({rules::kEstimatorCaveat, Severity::kInfo,
                        "ROVIO's number of cameras is fixed when it is built.",
                        "Build it with ROVIO_NCAM=2 to use both."});
  }
  return files;
}

struct InfoFile {
  std::filesystem::path path;
  boost::property_tree::ptree tree;

  explicit InfoFile(const CalibrationSource& source) : path(source.path) {
    // Freeing the tree recurses once for each level.
    constexpr std::ptrdiff_t kMostBlocks = 1000;
    if (std::ranges::count(source.text, '{') > kMostBlocks) {
      throw Error(path, fmt::format("it has more than {} blocks", kMostBlocks),
                  "Check that it is ROVIO's");
    }
    std::istringstream lines(source.text);
    for (std::string line; std::getline(lines, line);) {
      if (!trim(line).starts_with('#')) continue;
      throw Error(path, "Boresight does not follow its #include", "Put the settings in one file");
    }
    try {
      std::istringstream stream(source.text);
      boost::property_tree::read_info(stream, tree);
    } catch (const boost::property_tree::info_parser_error& error) {
      throw Error(fmt::format("{}, line {}", path.native(), error.line()),
                  fmt::format("this is not a valid info file ({})", printable(error.message())),
                  "Check its braces and quotes");
    }
  }

  bool has(const std::string& key) const { return tree.get_child_optional(key).has_value(); }
  std::string place(const std::string& key) const { return path.native() + ", " + key; }
  std::string text(const std::string& key) const { return tree.get(key, ""); }

  double number(const std::string& key) const {
    if (!has(key))
      throw Error(path, in_quotes(key) + " is missing", "Check that the file is whole");
    return WordLine{{text(key)}, place(key)}.number(0);
  }

  double positive_number(const std::string& key) const {
    if (number(key) <= 0) throw Error(place(key), "it is not positive", "Give a number above 0");
    return number(key);
  }
};

ImuNoise read_rovio_noise(const InfoFile& info, CalibrationSource& source) {
  const auto density = [&](std::string_view state) {
    double largest = 0;
    for (int axis = 0; axis < 3; ++axis) {
      largest = std::max(largest, info.positive_number(fmt::format(
                                      "Prediction.PredictionNoise.{}_{}", state, axis)));
    }
    return std::sqrt(largest);
  };
  const std::string rate = "Prediction.imu_rate";
  return {density("att"), density("gyb"), density("vel"), density("acb"),
          info.has(rate) ? info.positive_number(rate) : assume_imu_rate(source, Severity::kInfo)};
}

/// ROVIO's own files leave CalibrationFile empty, and are told the lenses' files when launched.
/// So do ours, whose lenses' files lie beside them.
std::vector<std::filesystem::path> rovio_lens_files(const InfoFile& info,
                                                    CalibrationSource& source) {
  std::vector<std::filesystem::path> files;
  const bool are_named = !source.companions.empty();
  while (info.has(fmt::format("Camera{}", files.size()))) {
    std::string own = info.text(fmt::format("Camera{}.CalibrationFile", files.size()));
    if (own.empty() && is_present(source.path.parent_path() / rovio_lens_file(files.size())))
      own = rovio_lens_file(files.size());
    if (are_named ? source.companions.empty() : own.empty()) break;
    files.push_back(are_named ? source.take_companion() : source.beside(own));
  }
  if (files.empty()) {
    throw Error(source.path, "it holds no lens, and names no CalibrationFile for Camera0",
                "Name the cameras' camera_info files after it, or fill in CalibrationFile");
  }
  if (info.has(fmt::format("Camera{}", files.size()))) {
    source.leave_out(fmt::format("the pose of a Camera{} that has no lens file", files.size()),
                     Severity::kWarn);
  }
  return files;
}

Calibration read_rovio(CalibrationSource& source) {
  const InfoFile info(source);
  Rig rig;
  for (const std::filesystem::path& file : rovio_lens_files(info, source)) {
    const std::string block = fmt::format("Camera{}", rig.cameras.size());
    Vec<7> pose;
    for (int k = 0; k < pose.size(); ++k)
      pose[k] = info.number(fmt::format("{}.{}", block, kRovioPoseKeys[k]));
    const Mat3 R_cam_imu = checked_quaternion(info.place(block), pose.head<4>());
    rig.cameras.emplace_back(read_camera_info_lens(YamlNode::load(file))).T_cam_body =
        Pose{R_cam_imu.transpose(), pose.tail<3>()}.inverse();
  }
  rig.imus.push_back({.noise = read_rovio_noise(info, source)});
  if (info.text("Common.doVECalibration") == "true")
    source.report_guessed_poses("doVECalibration true");
  return {rig};
}

bool is_rovio(std::string_view text) {
  return text.find("qCM_") != std::string_view::npos &&
         text.find("MrMC_") != std::string_view::npos;
}

const FormatLimits kRovioLimits{{kRadtanModel, kEquidistantModel, kRadtan5Model, "ds-none"},
                                {Trait::kImu, Trait::kNeedsImu, Trait::kImuNoise, Trait::kNames,
                                 Trait::kTopics, Trait::kRawImageTopics, Trait::kEstimator},
                                /*cameras=*/2};

}  // namespace

extern const CalibrationFormat kRovioFormat{
    "rovio", "ROVIO's configuration", kRovioLimits, is_rovio, read_rovio, write_rovio};

}  // namespace boresight::io
