#include "io/text/yaml_values.h"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/error.h"
#include "io/base/limits.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

/// Whether every YAML parser reads this back as the same string without quotes.
bool needs_no_quotes(std::string_view text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto is_plain = [&](char c) {
    return is_letter(c) || is_digit(c) || c == '/' || c == '_' || c == '-' || c == '.';
  };
  if (text.empty() || !(is_letter(text.front()) || text.front() == '/')) return false;
  const std::string lower = to_lower(text);
  for (const char* word : {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}) {
    if (lower == word) return false;
  }
  return std::ranges::all_of(text, is_plain);
}

}  // namespace

std::string yaml_number(double value) {
  if (!std::isfinite(value)) {
    throw Error("", fmt::format("a result is {}, which no file can hold", value),
                "Report this as a bug, with the input that gave it");
  }
  std::string text = fmt::format("{}", value);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

std::string yaml_text(std::string_view text) {
  if (needs_no_quotes(text)) return std::string(text);
  std::string result = "\"";
  while (!text.empty()) {
    const auto code = static_cast<std::uint32_t>(take_character(text));
    if (code == '"' || code == '\\') result += '\\';
    if (code >= 0x20 && code < 0x7F) {
      result += static_cast<char>(code);
    } else {
      result += code <= 0xFFFF ? fmt::format("\\u{:04x}", code) : fmt::format("\\U{:08x}", code);
    }
  }
  return result + '"';
}

std::string yaml_list(const VecX& values) {
  std::string list;
  for (const double value : values) list += (list.empty() ? "" : ", ") + yaml_number(value);
  return '[' + list + ']';
}

std::string yaml_rows(const MatX& matrix, int indent) {
  std::string lines;
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    lines += fmt::format("{:{}}- {}\n", "", indent, yaml_list(matrix.row(row).transpose()));
  }
  return lines;
}

VecX read_vector(const YamlNode& node, int size) {
  return VecX::Map(node.numbers(size).data(), size);
}

MatX read_matrix(const YamlNode& node, int rows, int cols) {
  return MatX::Map(node.matrix(rows, cols).data(), cols, rows).transpose();
}

Pose read_pose(const YamlNode& node) {
  const Mat4 matrix = read_matrix(node, 4, 4);
  if (matrix.row(3) != Mat<1, 4>(0, 0, 0, 1)) {
    node.fail("its last row is not 0, 0, 0, 1",
              "Give the matrix row by row, with the translation in the last column");
  }
  Pose pose{matrix.topLeftCorner<3, 3>(), matrix.topRightCorner<3, 1>()};
  const double error = (pose.R * pose.R.transpose() - Mat3::Identity()).norm();
  constexpr double kRoundedToThreePlaces = 5e-3;
  if (!(error < kRoundedToThreePlaces) || pose.R.determinant() < 0) {
    node.fail("its top-left 3 x 3 block is not a rotation",
              "Check it for a slip or a wrong sign, and give at least four decimal places");
  }
  // A rotation that was written in full keeps its last bits.
  constexpr double kExact = 1e-12;
  return error < kExact ? pose : Pose::from_matrix(matrix);
}

ImageSize read_resolution(const YamlNode& node) {
  const std::vector<YamlNode> sides = node.items();
  if (sides.size() != 2) node.fail("this is not an image size", "Write [width, height]");
  return {sides[0].integer(1, limits::kImageSide), sides[1].integer(1, limits::kImageSide)};
}

std::string text_or(const YamlNode& node, std::string_view key, const std::string& fallback) {
  const std::optional<YamlNode> value = node.find(key);
  return value ? value->text() : fallback;
}

}  // namespace boresight::io
