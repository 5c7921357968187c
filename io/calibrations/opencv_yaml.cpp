#include "io/calibrations/opencv_yaml.h"

#include <fmt/format.h>

#include <cmath>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/calibrations/lens_names.h"
#include "io/text/yaml_values.h"

namespace boresight::io {

std::string opencv_text(std::string_view text) {
  std::string result = "\"";
  for (const char c : printable(text)) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
  }
  return result + '"';
}

std::string flat_list(const MatX& matrix) {
  const MatX by_rows = matrix.transpose();
  return yaml_list(VecX::Map(by_rows.data(), by_rows.size()));
}

std::string opencv_matrix(std::string_view key, const MatX& matrix, char type) {
  return fmt::format("{}: !!opencv-matrix\n  rows: {}\n  cols: {}\n  dt: {}\n  data: {}\n", key,
                     matrix.rows(), matrix.cols(), type, flat_list(matrix));
}

std::string plain_matrix(std::string_view key, const MatX& matrix) {
  return fmt::format("{}:\n  rows: {}\n  cols: {}\n  data: {}\n", key, matrix.rows(), matrix.cols(),
                     flat_list(matrix));
}

YamlNode matrix_data(const YamlNode& node) {
  try {
    node.keys();
  } catch (const Error&) {
    return node;  // It is a bare list.
  }
  return node["data"];
}

VecX read_row_or_column(const YamlNode& list) {
  const std::vector<YamlNode> items = list.items();
  std::size_t columns = 1;
  try {
    if (!items.empty()) columns = items.front().items().size();
  } catch (const Error&) {
    // The list is flat.
  }
  const MatX matrix = read_matrix(list, static_cast<int>(items.size()), static_cast<int>(columns));
  if (matrix.rows() > 1 && matrix.cols() > 1) list.fail("this is a matrix", "Give one list");
  return VecX::Map(matrix.data(), matrix.size());
}

std::optional<YamlNode> find_any_key(const YamlNode& node,
                                     std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (std::optional<YamlNode> value = node.find(key)) return value;
  }
  return std::nullopt;
}

YamlNode any_key(const YamlNode& node, std::initializer_list<std::string_view> keys) {
  const std::optional<YamlNode> value = find_any_key(node, keys);
  return value ? *value : node[*keys.begin()];
}

Pose read_rotation_and_translation(const YamlNode& rotation, const YamlNode& translation) {
  return {checked_rotation(rotation, read_matrix(matrix_data(rotation), 3, 3)),
          read_matrix(matrix_data(translation), 3, 1)};
}

ImageSize read_image_size(const YamlNode& node, std::string_view width, std::string_view height) {
  if (!node.find(width)) {
    node.fail("it does not hold the image size, which a calibration needs",
              fmt::format("Add {} and {}", width, height));
  }
  return {node[width].integer(1, kLongestImageSide), node[height].integer(1, kLongestImageSide)};
}

Mat3 camera_matrix(const Lens& lens) {
  const VecX p = lens.parameters();
  return Mat3{{p[0], 0, p[2]}, {0, p[1], p[3]}, {0, 0, 1}};
}

Vec<4> read_camera_matrix(const YamlNode& node) {
  return checked_camera_matrix(node, read_matrix(matrix_data(node), 3, 3));
}

Vec<4> checked_camera_matrix(const Blamed& place, const Mat3& K) {
  if (K.isZero(0)) place.fail("it is all zeros: the camera is not calibrated", "Calibrate it");
  if (K.row(2) != Mat<1, 3>(0, 0, 1) || K(1, 0) != 0) {
    place.fail("this is not a camera matrix", "Give fx, 0, cx, 0, fy, cy, 0, 0, 1, row by row");
  }
  if (std::abs(K(0, 1)) > 1e-6) {
    place.fail(fmt::format("Boresight cannot hold a skew, which is {} here", K(0, 1)),
               "Calibrate with the skew fixed at zero");
  }
  return {K(0, 0), K(1, 1), K(0, 2), K(1, 2)};
}

VecX shape_parameters(const Lens& lens) {
  return lens.parameters().tail(lens.size() - 4);
}

Lens read_distorted_lens(std::string_view model, const Vec<4>& pinhole,
                         const YamlNode& coefficients) {
  const YamlNode list = matrix_data(coefficients);
  return checked_distorted_lens(list, model, pinhole, read_row_or_column(list));
}

Lens checked_distorted_lens(const Blamed& place, std::string_view model, const Vec<4>& pinhole,
                            const VecX& given) {
  const int count = static_cast<int>(given.size());
  const bool is_radtan = model.starts_with(kRadtanModel);
  const std::string_view widest = is_radtan ? kRadtan8Model : model;
  const int room = static_cast<int>(parameter_names_of(widest).size()) - 4;
  if (count > room && !given.tail(count - room).isZero(0)) {
    place.fail(is_radtan ? "Boresight cannot hold thin-prism or tilt distortion"
                         : fmt::format("a {} lens has {} coefficients, not {}", model, room, count),
               "Check the model's name, or calibrate with fewer coefficients");
  }
  if (is_radtan ? count > 0 && count < 4 : count < room) {
    place.fail("it has too few coefficients", fmt::format("Give {}", is_radtan ? 4 : room));
  }
  VecX parameters = VecX::Zero(4 + room);
  parameters.head<4>() = pinhole;
  parameters.segment(4, std::min(count, room)) = given.head(std::min(count, room));
  return without_unused_coefficients(checked_lens(place, widest, parameters));
}

}  // namespace boresight::io
