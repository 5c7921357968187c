#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <random>

#include "io/base/strings.h"
#include "io/target_file.h"
#include "io/text/table.h"
#include "io/text/yaml_values.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

using test::FailsWith;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(Strings, NaturalOrderComparesNumbersByValue) {
  const std::vector<std::string> sorted{"01", "1",  "2",   "10",   "99999999999999999999999",
                                        "a",  "a2", "a10", "a10b", "b1"};
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    for (std::size_t j = 0; j < sorted.size(); ++j) {
      EXPECT_EQ(natural_less(sorted[i], sorted[j]), i < j) << sorted[i] << ' ' << sorted[j];
    }
  }
}

TEST(Strings, PrintableKeepsLettersAndShowsControlCharacters) {
  EXPECT_EQ(printable("Kamera-größe 相机"), "Kamera-größe 相机");
  EXPECT_EQ(printable("a\x1b[2J\r\n"), R"(a\x1b[2J\x0d\x0a)");
  EXPECT_EQ(printable("\xC2\x9B \xFF \xC0\x80 \xE7\x9B"), R"(\xc2\x9b \xff \xc0\x80 \xe7\x9b)");
}

struct ParsedTable {
  std::vector<std::pair<Stamp, double>> rows;
  Findings findings;
};

ParsedTable parse_table(std::string_view text) {
  const test::TempFolder folder;
  const std::array<Column, 2> columns{{{"stamp", CellType::kStamp}, {"value"}}};
  ParsedTable table;
  Table(folder.write("t.csv", text)).read(columns, table.findings, [&](Row row) {
    table.rows.emplace_back(row[0].integer, row[1].number);
  });
  return table;
}

TEST(Table, OrdinarySpellingsReadAlike) {
  for (const char* text : {
           "1700000000000000001,0.5\n2,-1.5\n",
           "#t,v\n1700000000000000001,0.5\n\n# note\n2,-1.5",
           "\xEF\xBB\xBFt,v\r\n1700000000000000001 , +0.5\r\n2,-15e-1\r\n\r\n",
           "t,v\r1700000000000000001,0.5,\r2,-1.5,\r",
           "\"t\",\"v\",more\n\"1700000000000000001\",\"0.5\",x\n2,-1.5,y\n",
       }) {
    const ParsedTable table = parse_table(text);
    EXPECT_THAT(table.rows, ElementsAre(std::pair{1700000000000000001, 0.5}, std::pair{2, -1.5}));
    EXPECT_THAT(table.findings, IsEmpty()) << text;
  }
}

TEST(Table, ACutAnywhereInTheLastLineIsSkippedAndReported) {
  for (const std::string last : {"30,-12.345", "30,1.25e-05"}) {
    const std::string whole = fmt::format("10{0}\n20{0}\n", last.substr(2));
    for (std::size_t size = 1; size < last.size(); ++size) {
      for (const std::string& padding : {std::string(), std::string(9, '\0')}) {
        const ParsedTable table =
            parse_table(fmt::format("{}{:.{}}{}", whole, last, size, padding));
        EXPECT_EQ(table.rows.size(), 2) << last.substr(0, size);
        ASSERT_EQ(table.findings.size(), 1);
        EXPECT_EQ(table.findings[0].code(), "truncated-table");
      }
    }
    EXPECT_EQ(parse_table(whole + last).rows.size(), 3);
  }
}

TEST(Table, RowsThatAreNotFiniteAreSkippedAndReported) {
  const ParsedTable table = parse_table("1,1.0\n2,nan\n3,-inf\n4,NaN\n5,2.0\n");
  EXPECT_THAT(table.rows, ElementsAre(std::pair{1, 1.0}, std::pair{5, 2.0}));
  ASSERT_EQ(table.findings.size(), 1);
  EXPECT_THAT(table.findings[0].message, HasSubstr("3 rows"));
}

TEST(Table, AFaultBeforeTheEndNamesItsLine) {
  const auto reading = [](const char* text) { return [text] { parse_table(text); }; };
  EXPECT_THAT(reading("1,1\n2,1x\n3,1\n"), FailsWith("t.csv, line 2", "'1x'", "not a number"));
  EXPECT_THAT(reading("1,1\n2,1,5\n3,1\n"), FailsWith("line 2", "3 fields"));
  EXPECT_THAT(reading("9000000000000000000,1\n"), FailsWith("too large"));
}

TEST(Yaml, FaultsNameTheFileLineAndKey) {
  const YamlNode top = YamlNode::parse("a:\n  list: [1, .nan]\n  Size: 3\nb: 1\nb: 2\n", "f.yaml");
  EXPECT_THAT([&] { top["a"]["list"].numbers(2); },
              FailsWith("f.yaml, line 2, a.list[1]", "finite"));
  EXPECT_THAT([&] { top["a"]["size"]; }, FailsWith("'size' is missing", "'Size'"));
  EXPECT_THAT([&] { top["a"].number(); }, FailsWith("line 1, a", "not a single value"));
  EXPECT_THAT([&] { top["b"]; }, FailsWith("line 5", "line 4 gives this key too"));
  EXPECT_THAT([] { YamlNode::parse("a: 1\nb: [1, 2}\n", "f"); }, FailsWith("f, line 2", "YAML"));
  EXPECT_THAT([] { YamlNode::parse("# nothing\n", "f"); }, FailsWith("empty"));
  EXPECT_THAT([] { YamlNode::parse("a:1 b:2", "f"); }, FailsWith("space after the colon"));
  EXPECT_THAT([] { YamlNode::parse("a: " + std::string(100'000, '['), "f"); }, FailsWith("YAML"));
}

TEST(Yaml, NumbersReadBackExactlyAndAreFloatsToPyYaml) {
  std::vector<double> values{0, 460, 1e-5, 1e22, -3e-300};
  std::mt19937_64 random(1);
  while (values.size() < 200) {
    const auto value = std::bit_cast<double>(random());
    if (std::isnormal(value)) values.push_back(value);
  }
  for (const double value : values) {
    const std::string text = yaml_number(value);
    EXPECT_THAT(text, testing::MatchesRegex(R"(-?[0-9]+\.[0-9]+(e[-+][0-9]+)?)"));
    EXPECT_EQ(YamlNode::parse("x: " + text, "f")["x"].number(), value);
  }
  EXPECT_THAT([] { yaml_number(std::nan("")); }, FailsWith("nan"));
}

TEST(Yaml, AnyTextStaysText) {
  for (const char* text : {"/cam0/image_raw", "", "null", "~", "1.0", "a: b # c", "\"\\", "x\ny: 1",
                           "*alias", "\x1b[0m", "größe 相机 😀"}) {
    EXPECT_EQ(YamlNode::parse("x: " + yaml_text(text), "f")["x"].text(), text);
  }
}

TEST(TargetFile, ReadsKalibrsKeysAndItsOwnFiles) {
  const targets::Board grid = parse_board(
      "target_type: 'aprilgrid'\ntagCols: 7\ntagRows: 5\ntagSize: 0.04\ntagSpacing: 0.25\n", "t");
  const targets::Board squares = parse_board(
      "target_type: checkerboard\ntargetCols: 9\ntargetRows: 6\nrowSpacingMeters: 0.02\n"
      "colSpacingMeters: 0.03\n",
      "t");
  EXPECT_EQ(targets::board_points(grid), (targets::AprilGrid{7, 5, 0.04, 0.25}.points()));
  EXPECT_EQ(targets::board_points(squares), (targets::Checkerboard{9, 6, 0.02, 0.03}.points()));
  for (const targets::Board& board : {grid, squares}) {
    EXPECT_EQ(targets::board_points(parse_board(board_yaml(board), "t")),
              targets::board_points(board));
  }
  const targets::Board thin = parse_board(board_yaml(targets::AprilGrid{.border_cells = 1}), "t");
  EXPECT_EQ(std::get<targets::AprilGrid>(thin).border_cells, 1);
}

TEST(TargetFile, EveryPresetOfEveryKindComesBackFromItsFile) {
  for (const auto& preset : targets::board_presets()) {
    const targets::Board board = targets::with_element_size(
        targets::with_fields(preset.board, {{targets::Role::kRows, 5}}), 0.03125);
    const targets::Board read = parse_board(board_yaml(board), "t");
    EXPECT_EQ(targets::board_traits(read).caption, targets::board_traits(board).caption);
    EXPECT_EQ(targets::board_points(read), targets::board_points(board)) << preset.name;
  }
}

TEST(TargetFile, TakesAChoiceInAnyCaseAndChecksTheKindsOwnRules) {
  const auto charuco = [](const char* dictionary, double marker) {
    return parse_board(fmt::format("target_type: charuco\nsquaresX: 5\nsquaresY: 7\nsquareSize: "
                                   "0.04\nmarkerSize: {}\ndictionary: {}\n",
                                   marker, dictionary),
                       "t");
  };
  EXPECT_EQ(std::get<targets::Charuco>(charuco("4x4_50", 0.02)).dictionary, "DICT_4X4_50");
  EXPECT_THAT([&] { charuco("4x4", 0.02); }, FailsWith("no dictionary", "DICT_4X4_50"));
  EXPECT_THAT([&] { charuco("4x4_50", 0.05); }, FailsWith("markerSize", "smaller"));
}

TEST(TargetFile, RefusesBoardsThatCannotBe) {
  const auto grid = [](const char* cols, const char* rows, const char* size, const char* spacing) {
    return [=] {
      parse_board(fmt::format("target_type: aprilgrid\ntagCols: {}\ntagRows: {}\ntagSize: {}\n"
                              "tagSpacing: {}\n",
                              cols, rows, size, spacing),
                  "t.yaml");
    };
  };
  EXPECT_THAT(grid("6", "2", "0.088", "0.3"), FailsWith("t.yaml, line 3, tagRows", "from 3"));
  EXPECT_THAT(grid("6.5", "6", "0.088", "0.3"), FailsWith("tagCols", "whole number"));
  EXPECT_THAT(grid("6", "6", "88", "0.3"), FailsWith("tagSize", "88 mm is 0.088"));
  EXPECT_THAT(grid("6", "6", "0,088", "0.3"), FailsWith("tagSize", "decimal point"));
  EXPECT_THAT(grid("6", "6", "-0.088", "0.3"), FailsWith("tagSize", "not positive"));
  EXPECT_THAT(grid("6", "6", "0.088", "30"), FailsWith("tagSpacing", "divided by tagSize"));
  EXPECT_THAT(grid("25", "25", "0.088", "0.3"), FailsWith("587"));
  EXPECT_THAT([] { parse_board("target_type: dots", "t"); }, FailsWith("'dots'", "aprilgrid"));
}

}  // namespace
}  // namespace boresight::io
