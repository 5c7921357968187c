// cv::FileStorage files. OpenCV fixes no key names, so those of its samples are written, and the
// usual others are read too. R and T are stereoCalibrate's: p_cam = R p_first + T.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <boost/property_tree/xml_parser.hpp>
#include <sstream>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "io/base/strings.h"
#include "io/calibrations/format.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/text_file.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

const std::initializer_list<std::string_view> kOpenCvMatrixKeys{
    "camera_matrix", "cameraMatrix", "Camera_Matrix", "K", "mtx", "M1", "K1", "cameraMatrix1"};
const std::initializer_list<std::string_view> kOpenCvDistortionKeys{"distortion_coefficients",
                                                                    "distCoeffs",
                                                                    "Distortion_Coefficients",
                                                                    "dist_coeffs",
                                                                    "dist_coeff",
                                                                    "dist",
                                                                    "D",
                                                                    "D1",
                                                                    "distCoeffs1"};

std::vector<NamedFile> write_opencv(const Calibration& calibration, Findings& /*findings*/) {
  const Rig& rig = calibration.rig;
  std::vector<NamedFile> files;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    std::string text = fmt::format(
        "{}camera_name: {}\nimage_width: {}\nimage_height: {}\n"
        "# With 1, use the functions in cv::fisheye.\nfisheye_model: {:d}\n{}{}",
        kOpenCvHeader, opencv_text(camera.name), camera.size.width, camera.size.height,
        camera.lens.model() == kEquidistantModel,
        opencv_matrix("camera_matrix", camera_matrix(camera.lens)),
        opencv_matrix("distortion_coefficients", shape_parameters(camera.lens)));
    if (rig.cameras.size() > 1) {
      text += fmt::format(
          "# A point p in the reference camera is at R p + T in this one, in "
          "metres.\nreference_camera: {}\n{}{}",
          opencv_text(rig.cameras.front().name), opencv_matrix("R", camera.T_cam_body.R),
          opencv_matrix("T", camera.T_cam_body.t));
    }
    files.push_back({default_camera_name(i) + ".yaml", text});
  }
  return files;
}

std::string_view opencv_model(const YamlNode& top, const YamlNode& coefficients) {
  if (const auto flag = top.find("fisheye_model")) {
    return flag->integer(0, 1) == 1 ? kEquidistantModel : kRadtanModel;
  }
  if (const auto name = top.find("distortion_model")) {
    static constexpr std::array<LensName, 5> kNames{{{kRadtanModel, "plumb_bob"},
                                                     {kRadtanModel, "radtan"},
                                                     {kRadtanModel, "rational_polynomial"},
                                                     {kEquidistantModel, "equidistant"},
                                                     {kEquidistantModel, "fisheye"}}};
    return model_in(kNames, *name);
  }
  if (read_row_or_column(matrix_data(coefficients)).size() == 4) {
    coefficients.fail("four coefficients may be cv::fisheye's or the ordinary k1, k2, p1, p2",
                      "Add fisheye_model to the file: 1 for the first, 0 for the second");
  }
  return kRadtanModel;
}

Camera read_opencv_camera(const YamlNode& top, const YamlNode& matrix,
                          const YamlNode& coefficients) {
  if (const auto xi = top.find("xi")) {
    xi->fail("Boresight does not read cv::omnidir's lens", "Write it as Kalibr's omni with radtan");
  }
  const std::optional<YamlNode> size =
      find_any_key(top, {"image_size", "imageSize", "cameraResolution"});
  return {.size = size ? read_resolution(matrix_data(*size)) : read_image_size(top),
          .lens = read_distorted_lens(opencv_model(top, coefficients), read_camera_matrix(matrix),
                                      coefficients)};
}

/// The parser recurses once for each element that is open, so their number bounds its stack.
constexpr std::ptrdiff_t kMostXmlTags = 2000;

/// Lists are words between blanks, and a string that has blanks is in quotes.
std::string storage_entry_as_yaml(const boost::property_tree::ptree& entry) {
  const auto matrix = entry.get_child_optional("data");
  const std::string& text = matrix ? matrix->data() : entry.data();
  if (text.size() > 1 && text.front() == '"') return yaml_text(text.substr(1, text.size() - 2));
  std::istringstream stream(text);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(yaml_text(word));
  return words.size() == 1 && !matrix ? words.front() : fmt::format("[{}]", fmt::join(words, ", "));
}

bool is_opencv_xml(std::string_view text) {
  return text.find("<opencv_storage>") != std::string_view::npos;
}

/// Of cv::FileStorage's XML, the top-level values and matrices, as if it had been saved as YAML.
/// Boost parses it, since cv::FileStorage would bring OpenCV into the installed library.
YamlNode opencv_storage(std::string_view text, const std::filesystem::path& path) {
  if (!is_opencv_xml(text)) return YamlNode::parse(text, path);
  namespace xml = boost::property_tree::xml_parser;
  if (std::ranges::count(text, '<') > kMostXmlTags) {
    throw Error(path, fmt::format("it has more than {} XML tags", kMostXmlTags),
                "Remove all but the calibration");
  }
  boost::property_tree::ptree tree;
  try {
    std::istringstream stream{std::string(text)};
    xml::read_xml(stream, tree, xml::no_comments | xml::trim_whitespace);
  } catch (const xml::xml_parser_error& error) {
    throw Error(fmt::format("{}, line {}", path.native(), error.line()),
                fmt::format("this is not valid XML ({})", printable(error.message())),
                "Check its tags, or save it again");
  }
  std::string yaml;
  if (const auto storage = tree.get_child_optional("opencv_storage")) {
    for (const auto& [key, entry] : *storage) {
      yaml += fmt::format("{}: {}\n", yaml_text(key), storage_entry_as_yaml(entry));
    }
  }
  return YamlNode::parse(yaml, path.native() + " (one entry a line)");
}

/// OpenCV's stereo sample keeps R and T in a second file, in the units of the board's squares.
Pose read_opencv_stereo_pose(const YamlNode& top, CalibrationSource& source) {
  YamlNode holder = top;
  if (!top.find("R")) {
    if (source.companions.empty()) {
      top.fail("it holds two lenses, but not the R and T between them",
               "Name the file that has those after it");
    }
    const std::filesystem::path path = source.take_companion();
    holder = opencv_storage(read_text(path), path);
  }
  Pose pose = read_rotation_and_translation(holder["R"], holder["T"]);

  source.findings.push_back(
      {rules::kUnitAssumed, rules::kUnitAssumed.if_above(pose.t.norm()).value_or(Severity::kInfo),
       fmt::format("OpenCV's T has no unit. Taken as metres, the baseline is {:.4g} m.",
                   pose.t.norm()),
       "If the board's squares were not given in metres, scale T."});
  return pose;
}

Calibration read_opencv(CalibrationSource& source) {
  const YamlNode top = opencv_storage(source.text, source.path);
  Rig rig{.cameras = {read_opencv_camera(top, any_key(top, kOpenCvMatrixKeys),
                                         any_key(top, kOpenCvDistortionKeys))}};
  rig.cameras.front().name = text_or(top, "camera_name", "");
  if (const auto second = find_any_key(top, {"M2", "K2", "cameraMatrix2"})) {
    rig.cameras.push_back(read_opencv_camera(top, *second, any_key(top, {"D2", "distCoeffs2"})));
    rig.cameras.back().T_cam_body = read_opencv_stereo_pose(top, source);
  } else if (const auto reference = top.find("reference_camera")) {
    rig.cameras.front().T_cam_body = read_rotation_and_translation(top["R"], top["T"]);
    source.shared_frame = "opencv " + reference->text();
  } else if (top.find("R")) {
    source.leave_out("a rotation R from a frame that it does not name", Severity::kInfo);
  }
  return {rig};
}

bool is_opencv(std::string_view text) {
  if (is_opencv_xml(text)) return true;
  const auto has = [&](std::string_view key) { return has_yaml_key(text, key); };
  const bool may_be_ros = text.find("opencv-matrix") == std::string_view::npos &&
                          (has("distortion_model") || has("projection_matrix"));
  return !may_be_ros && std::ranges::any_of(kOpenCvMatrixKeys, has);
}

const FormatLimits kOpenCvLimits{{kRadtanModel, kEquidistantModel, kRadtan5Model, kRadtan8Model},
                                 {Trait::kNames}};

}  // namespace

extern const CalibrationFormat kOpenCvFormat{
    "opencv", "OpenCV's FileStorage", kOpenCvLimits, is_opencv, read_opencv, write_opencv};

}  // namespace boresight::io
