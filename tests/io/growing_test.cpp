#include <algorithm>
#include <optional>
#include <random>

#include "core/error.h"
#include "io/base/files.h"
#include "io/growing/growing_recording.h"
#include "tests/io/recordings.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

/// It may put off a look for a moment.
std::optional<Recording> read_after_growth(GrowingRecording& growing) {
  std::optional<Recording> recording = growing.read_if_grown();
  while (!recording && growing.seconds_since_growth() == 0) recording = growing.read_if_grown();
  return recording ? recording : growing.read_if_grown();
}

template <class Item>
bool starts_with(const std::vector<Item>& whole, const std::vector<Item>& part) {
  return part.size() <= whole.size() && std::equal(part.begin(), part.end(), whole.begin());
}

TEST(GrowingRecording, GivesEachMessageOnceWhereverTheWritesAreCut) {
  std::mt19937 random(1);
  int bags = 0;
  for (const std::filesystem::path& sample : list_folder(source_path("tests/io/samples/bags"))) {
    const std::string name = base_name(sample);
    if (!name.starts_with("rig-") || (!name.ends_with(".bag") && !name.ends_with(".mcap")))
      continue;
    SCOPED_TRACE(name);
    ++bags;
    const Recording whole = open_one(sample);
    const std::string bytes = read_file(sample);
    const TempFolder folder;
    GrowingRecording growing({folder / name}, {});
    EXPECT_FALSE(growing.read_if_grown());
    const std::filesystem::path file =
        folder.write(name.ends_with(".bag") ? name + ".active" : name, "");
    std::optional<Recording> last;
    int growths = 0;
    for (std::size_t written = 0; written < bytes.size();) {
      EXPECT_TRUE(!growing.is_closed() || bytes.size() - written <= 8);  // MCAP ends in its magic.
      const std::string piece = bytes.substr(written, 1 + random() % (bytes.size() / 15));
      append_bytes(file, piece);
      written += piece.size();
      std::optional<Recording> so_far = read_after_growth(growing);
      if (!so_far) continue;
      ++growths;
      EXPECT_EQ(so_far->cameras[0].topic, whole.cameras[0].topic);
      EXPECT_TRUE(starts_with(whole.cameras[0].stamps, so_far->cameras[0].stamps));
      EXPECT_TRUE(starts_with(shades(whole.cameras[0]), shades(so_far->cameras[0])));
      last = std::move(so_far);
    }
    ASSERT_GT(growths, 1);
    EXPECT_EQ(last->cameras.at(1).stamps, whole.cameras[1].stamps);
    EXPECT_EQ(last->imus.at(0).stamps(), whole.imus[0].stamps());
    EXPECT_THAT(codes(*last), testing::Not(testing::Contains("repeated-stamps")));
    EXPECT_EQ(growing.is_closed(), name != "rig-unindexed.bag");
  }
  EXPECT_GE(bags, 6);
}

TEST(GrowingRecording, RefusesWhatCanNeverBeFollowed) {
  const TempFolder folder;
  EXPECT_THROW(GrowingRecording({folder / "absent/run.bag"}, {}), Error);
  EXPECT_THROW(GrowingRecording({folder.write("run.mp4", std::string(100, 'x'))}, {}), Error);
}

}  // namespace

}  // namespace boresight::io
