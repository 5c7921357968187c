#include "io/recordings/imu_table.h"

#include <fmt/format.h>

#include <array>
#include <iterator>

#include "core/error.h"
#include "io/recordings/stamp_order.h"
#include "io/text/table.h"

namespace boresight {

std::vector<ImuSample> read_imu_table(const std::filesystem::path& path, Findings& findings) {
  const std::array<Column, 7> columns{{
      {"stamp in ns", CellType::kStamp},
      {"gyro x", CellType::kNumber, {"acc", "ax", "a_", "lin", "q", "orient"}},
      {"gyro y"},
      {"gyro z"},
      {"accel x", CellType::kNumber, {"gyr", "gx", "wx", "w_", "omega", "ang", "mag", "q"}},
      {"accel y"},
      {"accel z"},
  }};
  std::vector<ImuSample> samples;
  read_table(path, columns, findings, [&](Row row) {
    samples.push_back({row[0].integer,
                       {row[1].number, row[2].number, row[3].number},
                       {row[4].number, row[5].number, row[6].number}});
  });
  put_in_order(samples, path, findings);
  if (samples.size() < 2) {
    throw Error(path,
                samples.empty() ? "the IMU file is empty: it holds no usable sample"
                                : "the IMU file holds a single sample",
                "Record again with the IMU running, or remove its folder to go on without it");
  }
  return samples;
}

std::string imu_table(std::span<const ImuSample> samples) {
  std::string text =
      "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
      "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n";
  for (const auto& [stamp, gyro, accel] : samples) {
    fmt::format_to(std::back_inserter(text), "{},{},{},{},{},{},{}\n", stamp, gyro.x(), gyro.y(),
                   gyro.z(), accel.x(), accel.y(), accel.z());
  }
  return text;
}

}  // namespace boresight
