#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/progress.h"
#include "core/stamp.h"
#include "io/video/video.h"

namespace boresight::io {

// The tracks of a video file. All of it throws Error or Cancelled.

bool has_video_extension(const std::filesystem::path& path);

struct Track {
  enum class Kind { kPicture, kUndecodablePicture, kData };

  int index = 0;
  Kind kind = Kind::kData;
  std::string tag;      ///< Four letters that name its format, such as "gpmd"; may be empty.
  std::string handler;  ///< What its writer calls it; may be empty.
};

/// All but sound, subtitles and cover pictures. At least one is a picture that can be decoded.
std::vector<Track> list_tracks(const std::filesystem::path& path);

struct PictureTrack {
  std::shared_ptr<Video> video;
  int width = 0;
  int height = 0;
  std::vector<Stamp> times;  ///< Of each frame, on the file's clock.
  Stamp period = 0;          ///< The usual time from one frame to the next.
  bool is_cut = false;
};

/// Lists the frames without decoding them.
PictureTrack open_picture_track(const std::filesystem::path& path, int index,
                                const Progress& progress);

struct DataSample {
  Stamp time = 0;  ///< On the file's clock.
  Stamp duration = 0;
  std::string_view bytes;
};

/// Passes on each sample of a data track. False if the file ends before the track does.
bool read_data_track(const std::filesystem::path& path, int index, const Progress& progress,
                     const std::function<void(const DataSample&)>& on_sample);

}  // namespace boresight::io
