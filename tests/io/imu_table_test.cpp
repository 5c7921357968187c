#include "io/recordings/imu_table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

constexpr Stamp kLogStart = 1'700'000'000'000'000'000;  // 2023-11-14 22:13:20 UTC

ImuSample logged_sample(int i) {
  return {kLogStart + Stamp{5'000'000} * i, Vec3(std::sin(i), 0.5, -0.01 * i),
          Vec3(std::cos(i), -0.25, 9.7)};
}

/// One way to save the log, drawn at random.
class Spelling {
 public:
  explicit Spelling(unsigned seed) : random_(seed) {
    std::iota(order_.begin(), order_.end(), 0);
    if (has_header_ && pick(2) == 0) std::shuffle(order_.begin(), order_.end(), random_);
  }

  std::string bytes() {
    std::string text = pick(3) == 0 ? "Log of the second run" + line_end_ + line_end_ : "";
    std::array<std::string, 7> names{"Time",  "gyro_x", "GYRO_Y", "Gyro Z",
                                     "acc_x", "AccY",   "accel.z"};
    for (std::size_t i = 1; i < 7 && in_degrees_; ++i) names[i] += i < 4 ? " (deg/s)" : " (g)";
    if (has_header_) text += line(names);
    for (int i = 0; i < 40; ++i) {
      const ImuSample sample = logged_sample(i);
      std::array<std::string, 7> cells{stamp(i)};
      for (int axis = 0; axis < 3; ++axis) {
        cells[1 + axis] =
            fmt::format("{:.9f}", sample.gyro[axis] * (in_degrees_ ? to_degrees(1) : 1));
        cells[4 + axis] = fmt::format("{:.9f}", sample.accel[axis] / (in_degrees_ ? 9.80665 : 1));
      }
      for (std::string& cell : cells) {
        if (has_decimal_commas_) std::ranges::replace(cell, '.', ',');
      }
      text += line(cells) + (pick(20) == 0 ? line({}) : "");
    }
    const std::size_t encoding = pick(4);
    if (encoding < 2) return encoding == 0 ? text : "\xEF\xBB\xBF" + text;
    std::string wide = encoding == 2 ? "\xFF\xFE" : "\xFE\xFF";
    for (const char c : text) wide += encoding == 2 ? std::string{c, '\0'} : std::string{'\0', c};
    return wide;
  }

 private:
  std::size_t pick(std::size_t count) { return random_() % count; }

  std::string stamp(int i) const {
    const Stamp nanoseconds = logged_sample(i).stamp;
    return std::array{std::to_string(nanoseconds), std::to_string(nanoseconds / 1000),
                      std::to_string(nanoseconds / 1'000'000),
                      fmt::format("1700000000.{:03}", 5 * i),
                      fmt::format("2023-11-14T22:13:20.{:03}Z", 5 * i)}[stamp_kind_];
  }

  std::string line(const std::array<std::string, 7>& cells) const {
    std::vector<std::string> ordered;
    ordered.reserve(order_.size());
    for (const std::size_t place : order_) ordered.push_back(cells[place]);
    return fmt::format("{}{}", fmt::join(ordered, separator_), line_end_);
  }

  std::mt19937 random_;
  std::string separator_ = std::array{",", ";", "\t", ", "}[pick(4)];
  bool has_decimal_commas_ = separator_[0] != ',' && pick(2) == 0;
  std::string line_end_ = std::array{"\n", "\r\n", "\r"}[pick(3)];
  bool has_header_ = pick(4) > 0;
  bool in_degrees_ = pick(3) == 0;
  std::size_t stamp_kind_ = pick(5);
  std::array<std::size_t, 7> order_{};
};

TEST(ImuTable, EverySpellingReadsAsTheCleanFile) {
  const TempFolder folder;
  for (unsigned seed = 0; seed < 400; ++seed) {
    const std::string bytes = Spelling(seed).bytes();
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, bytes.substr(0, 300)));
    const std::filesystem::path path = folder.write("imu.csv", bytes);
    if (seed % 5 == 0) {
      gzFile packed = gzopen(path.c_str(), "wb");
      gzwrite(packed, bytes.data(), bytes.size());
      gzclose(packed);
    }
    Findings findings;
    const std::vector<ImuSample> samples = read_imu_table(path, findings).samples;
    ASSERT_EQ(samples.size(), 40);
    ASSERT_EQ(verdict_of(findings), Verdict::kPass);
    for (int i = 0; i < 40; ++i) {
      ASSERT_EQ(samples[i].stamp, logged_sample(i).stamp);
      ASSERT_THAT(samples[i].gyro, MatrixNear(logged_sample(i).gyro, 1e-8));
      ASSERT_THAT(samples[i].accel, MatrixNear(logged_sample(i).accel, 1e-8));
    }
  }
}

TEST(ImuTable, TheSamplesAgree) {
  Findings findings;
  for (const char* name : {"imu-plain.csv", "imu-spreadsheet.csv", "imu-packed.csv.gz"}) {
    const ImuSample sample =
        read_imu_table(source_path("tests/io/samples/tables") / name, findings).samples.at(7);
    EXPECT_EQ(sample.stamp, kLogStart + 35'000'000) << name;
    EXPECT_THAT(sample.gyro, MatrixNear(Vec3(0.07, -0.02, 0.03), 1e-6)) << name;
    EXPECT_THAT(sample.accel, MatrixNear(Vec3(0.1, -0.2, 9.8), 1e-6)) << name;
  }
}

TEST(ImuTable, WhatCannotBeToldIsRefusedWithItsCause) {
  const TempFolder folder;
  const auto reading = [&](const std::string& header, const char* row) {
    std::string text = header;
    for (int i = 0; i < 30; ++i) text += fmt::format(fmt::runtime(row), 5 * i);
    return [path = folder.write("imu.csv", text)] {
      Findings findings;
      read_imu_table(path, findings);
    };
  };
  EXPECT_THAT(reading("", "1.70000E+18,0.{},0,0,0,0,9.8\n"), FailsWith("imu.csv", "spreadsheet"));
  EXPECT_THAT(reading("t,ax,ay,az,mx,my,mz\n", "{},0,0,9.8,1,2,3\n"), FailsWith("gyro x"));
  EXPECT_THAT(reading("", "{},0,0,9.8\n"), FailsWith("4 "));
  EXPECT_THAT(reading("", "{};0,1;0;0;0;0;9.806.650\n"), FailsWith("9.806.650"));
}

}  // namespace
}  // namespace boresight::io
