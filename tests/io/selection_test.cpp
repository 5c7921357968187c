#include <fmt/format.h>

#include "tests/io/recordings.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// As kalibr_bagcreater takes it: two seconds of 20 Hz, in which frame i has the shade i + 1.
class LooseFolder : public testing::Test {
 protected:
  void fill(Stamp start, const std::function<std::string(Stamp)>& name) const {
    std::string imu = "timestamp,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z\n";
    for (int i = 0; i < 40; ++i) {
      const Stamp stamp = start + Stamp{50'000'000} * i;
      const std::string image = fmt::format("P5 1 1 255\n{:c}", i + 1);
      folder.write(fmt::format("cam0/part{}/{}.pgm", 9 - i / 10, name(stamp)), image);
      folder.write(fmt::format("cam1/{}.pgm", name(stamp + (i % 3 - 1) * Stamp{1'000'000})), image);
      imu += fmt::format("{},0,0,0,0,0,9.8\n", stamp);
    }
    folder.write("imu0.csv", imu);
  }
  void fill() const {
    fill(1'700'000'000'000'000'000, [](Stamp stamp) { return std::to_string(stamp); });
  }

  Recording open(const RecordingSelection& selection = {}) const {
    return open_one(folder.path(), {selection});
  }

  TempFolder folder;
};

TEST_F(LooseFolder, NamesAreStampsInAnyUnit) {
  using Name = std::function<std::string(Stamp)>;
  const Name nanoseconds = [](Stamp stamp) { return std::to_string(stamp); };
  const Name milliseconds = [](Stamp stamp) { return std::to_string(stamp / 1'000'000); };
  const Name seconds = [](Stamp stamp) {
    return fmt::format("{}", static_cast<double>(stamp / 1'000'000) / 1000);  // NOLINT(*-division)
  };
  constexpr Stamp kUnix = 1'700'000'000'000'000'000;
  for (const auto& [start, name] : {std::pair{kUnix, nanoseconds},
                                    {kUnix, milliseconds},
                                    {kUnix, seconds},
                                    {1'500'000'000, nanoseconds},
                                    {1'500'000'000'000, nanoseconds}}) {
    SCOPED_TRACE(name(start + 50'000'000));
    std::filesystem::remove_all(folder.path());
    fill(start, name);
    const Recording recording = open();
    ASSERT_EQ(recording.cameras.size(), 2);
    EXPECT_EQ(recording.cameras[0].stamps.at(39), start + 1'950'000'000);
    EXPECT_EQ(shades(recording.cameras[0]).at(11), 12);
    EXPECT_THAT(topics_of(recording.imus), ElementsAre("/imu0"));
    EXPECT_EQ(recording.imus[0].samples[0].stamp, start);
    EXPECT_THAT(recording.findings, IsEmpty());
  }
}

TEST_F(LooseFolder, ACutKeepsTheSameFramesOfEachCameraAndEveryImuSample) {
  fill();
  const Recording recording = open({.from_s = 0.48, .to_s = 1.52, .rate_hz = 5});
  for (const CameraStream& camera : recording.cameras) {
    EXPECT_THAT(shades(camera), ElementsAre(11, 15, 19, 23, 27, 31));
  }
  EXPECT_EQ(recording.imus.at(0).samples.size(), 21);
  EXPECT_EQ(open({.rate_hz = 20}).cameras.at(1).stamps.size(), 40);
  EXPECT_EQ(open({.rate_hz = 7}).cameras.at(1).stamps.size(), 14);
  EXPECT_THAT([&] { open({.from_s = 3}); }, FailsWith("cam0", "nothing is left", "1.951 s"));
}

TEST_F(LooseFolder, TopicsNameFoldersAndAnImuTableReplacesTheOwn) {
  fill();
  folder.write("imu0.csv", "never read");
  const auto table =
      folder.write("other/log.tsv", "1.000\t0\t0\t1\t0\t0\t9.8\n1.005\t0\t0\t1\t0\t0\t9.8\n");
  const Recording recording = open({.topics = {"/rig/cam1/image"}, .imu_data = table});
  EXPECT_THAT(topics_of(recording.cameras), ElementsAre("/cam1/image_raw"));
  EXPECT_EQ(recording.imus.at(0).samples[1].stamp, 1'005'000'000);
  EXPECT_EQ(open_one(table.parent_path()).imus.size(), 1);
  EXPECT_THAT(
      [&] {
        open({.topics = {"cam0", "/cam0/image_raw"}, .imu_data = table});
      },
      FailsWith("chosen twice"));
  EXPECT_THAT([&] { open({.imu_data = table, .side_by_side = true}); },
              FailsWith("not two halves"));
}

}  // namespace
}  // namespace boresight::io
