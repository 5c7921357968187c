#include "io/target_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/text/text_file.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

/// What a real board can be. A length of metres is nearly always one given in millimetres.
constexpr struct BoardLimits {
  int fewest_corners = 3;  ///< Or tags, along a side, as in Kalibr.
  int most_corners = 200;
  int highest_id = 2319;  ///< Of the largest dictionary.
  double shortest_m = 1e-5;
  double longest_m = 2;
} kBoardLimits;

constexpr const char* kSizeKnownKey = "sizeIsKnown";
constexpr std::string_view kRecognisedMark = "# This board was recognised in the images.\n";

void read_field(const YamlNode& node, const targets::Field& field, int& count) {
  count = field.role == targets::Role::kBorder ? node.integer(1, 2)
          : field.role == targets::Role::kFirstId
              ? node.integer(0, kBoardLimits.highest_id)
              : node.integer(kBoardLimits.fewest_corners, kBoardLimits.most_corners);
}

void read_field(const YamlNode& node, const targets::Field& field, double& number) {
  number = node.positive_number();
  if (field.role != targets::Role::kSize && field.role != targets::Role::kLength) return;
  if (number >= kBoardLimits.longest_m) {
    node.fail(fmt::format("{:g} metres is too large for a board", number),
              fmt::format("Give metres: {:g} mm is {:g}", number, number / 1000));
  }
  if (number < kBoardLimits.shortest_m)
    node.fail(fmt::format("{:g} metres is too small", number), "Give metres");
}

void read_field(const YamlNode& node, const targets::Field& /*field*/, bool& flag) {
  flag = node.boolean();
}

/// In any case, and with or without a prefix such as "DICT_".
void read_field(const YamlNode& node, const targets::Field& field, std::string& text) {
  const std::string wanted = to_lower(node.text());
  const auto choice = std::ranges::find_if(field.choices, [&](const std::string& own) {
    return to_lower(own) == wanted || to_lower(own.substr(own.find('_') + 1)) == wanted;
  });
  if (choice == field.choices.end())
    node.fail(fmt::format("there is no {} {}", field.key, in_quotes(node.text())),
              fmt::format("Use one of {}", fmt::join(field.choices, ", ")));
  text = *choice;
}

targets::Board read_fields(const YamlNode& file, targets::Board board) {
  for (const targets::Field& field : targets::board_fields(board)) {
    if (field.is_optional && !file.find(field.key)) continue;
    std::visit([&](auto* value) { read_field(file[field.key], field, *value); }, field.value);
  }
  const targets::RejectField reject = [&](auto key, const auto& cause, const auto& remedy) {
    file[key].fail(cause, remedy);
  };
  std::visit([&](const auto& kind) { kind.validate(reject); }, board);
  return board;
}

std::string field_text(const targets::Field& field) {
  if (double* const* number = std::get_if<double*>(&field.value)) return yaml_number(**number);
  return std::visit([](const auto* value) { return fmt::to_string(*value); }, field.value);
}

}  // namespace

Target read_target(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  const targets::Board board = parse_board(text, path);
  const std::optional<YamlNode> known = YamlNode::parse(text, path).find(kSizeKnownKey);
  return {board, !known || known->boolean()};
}

targets::Board read_board(const std::filesystem::path& path) {
  const Target target = read_target(path);
  if (!target.has_size)
    throw Error(path, "the board's size in it is made up",
                fmt::format("Measure the board, correct its sizes, and delete {}", kSizeKnownKey));
  return target.board;
}

std::string recognised_target_yaml(const Target& target) {
  return std::string(kRecognisedMark) + board_yaml(target.board) +
         (target.has_size
              ? "# The size is as the recording measures it. A ruler is better.\n"
              : fmt::format("{}: false  # The size is made up. Measure it, and delete this line.\n",
                            kSizeKnownKey));
}

bool is_recognised_target_file(const std::filesystem::path& path) {
  return first_bytes(path, kRecognisedMark.size()) == kRecognisedMark;
}

targets::Board parse_board(std::string_view text, const std::string& file) {
  const YamlNode top = YamlNode::parse(text, file);
  const YamlNode type = top["target_type"];
  std::vector<std::string> known;
  for (const targets::Board& kind : targets::board_kinds()) {
    known.push_back(targets::board_traits(kind).type);
    if (to_lower(type.text()) == known.back()) return read_fields(top, kind);
  }
  type.fail(fmt::format("boards of type {} are not supported", in_quotes(type.text())),
            fmt::format("Use a board of type {}", fmt::join(known, " or ")));
}

std::string board_yaml(targets::Board board) {
  std::vector<targets::Board> kinds = targets::board_kinds();
  const std::vector<targets::Field> defaults = targets::board_fields(kinds[board.index()]);
  std::string text = fmt::format("target_type: {}\n", targets::board_traits(board).type);
  for (std::size_t i = 0; const targets::Field& field : targets::board_fields(board)) {
    if (field_text(field) == field_text(defaults[i++]) && field.is_optional) continue;
    text += fmt::format("{}: {}{}{}\n", field.key, field_text(field),
                        field.comment.empty() ? "" : "  # ", field.comment);
  }
  return text;
}

}  // namespace boresight::io
