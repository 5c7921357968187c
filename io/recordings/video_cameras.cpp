#include "io/recordings/video_cameras.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// One camera's frames, through all chapters.
struct JoinedTrack {
  std::vector<std::shared_ptr<Video>> videos;
  std::vector<std::size_t> first_frames;

  cv::Mat read(std::size_t frame) const {
    const std::size_t part =
        std::ranges::upper_bound(first_frames, frame) - first_frames.begin() - 1;
    return videos[part]->read(frame - first_frames[part]);
  }
};

void note_unread_tracks(const Chapter& chapter, Recording& recording) {
  for (const Track& track : chapter.tracks) {
    // A time code, and GoPro's aid to repairing a file.
    if (track.kind == Track::Kind::kPicture || is_telemetry_track(track) || track.tag == "tmcd" ||
        track.tag == "fdsc")
      continue;
    const std::string origin =
        fmt::format("{}, track {} ({}{})", chapter.path.native(), track.index, in_quotes(track.tag),
                    track.handler.empty() ? "" : ", " + in_quotes(track.handler));
    if (track.kind == Track::Kind::kUndecodablePicture) {
      recording.unused.push_back({UnusedStream::Kind::kCamera, origin, "FFmpeg cannot decode it",
                                  "Convert it with its maker's software."});
      continue;
    }
    // Apple's track, and a transport stream's tags, hold faces, places and titles.
    const bool is_minor = track.tag == "mebx" || track.tag == "ID3 " || track.tag == "text";
    recording.unused.push_back(
        {UnusedStream::Kind::kImu, origin, "Boresight cannot read this kind of data track",
         "If it holds an IMU, export that as a Gyroflow .gcsv or as a table, and give it with " +
             setting("imu-data") + ".",
         is_minor});
  }
}

std::vector<PictureTrack> open_pictures(const Chapter& chapter, const Progress& progress,
                                        Findings& findings) {
  std::vector<PictureTrack> pictures;
  for (const Track& track : chapter.tracks) {
    if (track.kind == Track::Kind::kPicture)
      pictures.push_back(open_picture_track(chapter.path, track.index, progress));
  }
  // A single picture beside a video is its thumbnail.
  const auto is_still = [](const PictureTrack& picture) { return picture.times.size() == 1; };
  if (!std::ranges::all_of(pictures, is_still)) std::erase_if(pictures, is_still);
  if (std::ranges::any_of(pictures, &PictureTrack::is_cut)) {
    findings.push_back(
        {rules::kTruncatedRecording, Severity::kWarn,
         fmt::format("{}: the file is truncated. Read the {} before the cut.",
                     chapter.path.native(), count_of(pictures.front().times.size(), "frame")),
         "Copy it again if the original is whole."});
  }
  return pictures;
}

}  // namespace

VideoCameras open_video_cameras(std::span<const fs::path> files, const Progress& progress,
                                Recording& recording) {
  VideoCameras opened;
  std::vector<CameraStream>& cameras = opened.cameras;
  std::vector<JoinedTrack> joined;
  for (const fs::path& file : files) {
    recording.files_seen.push_back(file);
    Chapter& chapter = opened.chapters.emplace_back(Chapter{file, list_tracks(file)});
    const std::vector<PictureTrack> pictures = open_pictures(chapter, progress, recording.findings);
    if (cameras.empty()) {
      note_unread_tracks(chapter, recording);
      for (const PictureTrack& picture : pictures) {
        const std::string stream = fmt::format(" (picture stream {})", cameras.size() + 1);
        cameras.push_back({.origin = file.native() + (pictures.size() > 1 ? stream : ""),
                           .size = {picture.width, picture.height}});
        opened.periods.push_back(picture.period);
      }
      joined.resize(cameras.size());
    } else {
      chapter.shift = cameras[0].stamps.back() + opened.periods[0] - pictures[0].times.front();
    }
    const auto fits = [](const CameraStream& camera, const PictureTrack& picture) {
      return camera.size == ImageSize{picture.width, picture.height};
    };
    if (!std::ranges::equal(cameras, pictures, fits)) {
      throw Error(file,
                  fmt::format("it is named as a later chapter of {}, but its images differ in size",
                              files.front().native()),
                  "Move it away, or rename it");
    }
    for (std::size_t i = 0; i < cameras.size(); ++i) {
      joined[i].videos.push_back(pictures[i].video);
      joined[i].first_frames.push_back(cameras[i].stamps.size());
      for (const std::size_t key : pictures[i].video->key_frames())
        cameras[i].key_frames.push_back(cameras[i].stamps.size() + key);
      for (const Stamp time : pictures[i].times) cameras[i].stamps.push_back(time + chapter.shift);
    }
  }
  auto next = joined.begin();
  for (CameraStream& camera : cameras) {
    camera.open_images = [track = *next++] {
      return [track](std::size_t frame) { return track.read(frame); };
    };
  }
  return opened;
}

CameraStream open_video_camera(const fs::path& file, const Progress& progress,
                               Recording& recording) {
  VideoCameras opened = open_video_cameras({&file, 1}, progress, recording);
  for (const CameraStream& other : std::span(opened.cameras).subspan(1)) {
    recording.unused.push_back({UnusedStream::Kind::kCamera, other.origin,
                                "this logger stamps only one stream of a video",
                                "To use it, give its stamps with " + setting("stamps") + "."});
  }
  return std::move(opened.cameras.front());
}

void stamp_frames(CameraStream& camera, std::vector<Stamp> stamps, const fs::path& source,
                  Findings& findings) {
  if (stamps.size() != camera.stamps.size()) {
    throw Error(source,
                fmt::format("it has {}, but {} has {}", count_of(stamps.size(), "stamp"),
                            camera.origin, count_of(camera.stamps.size(), "frame")),
                "Give one stamp for each frame: with any missing, none can be matched for sure");
  }
  camera.stamps = std::move(stamps);
  camera.keep_frames(ascending_places(camera.stamps, source, findings,
                                      [](std::size_t, std::size_t) { return false; }));
}

fs::path find_video(const fs::path& folder, std::string_view stem) {
  return find_entry(folder, [&](const std::string& name) {
    return name.starts_with(stem) && fs::path(name).stem() == stem && has_video_extension(name);
  });
}

fs::path logger_folder(const fs::path& input, std::string_view stem) {
  if (is_folder(input)) return input;
  const bool is_its_video = has_video_extension(input) && to_lower(input.stem().native()) == stem;
  return is_its_video ? folder_of(input) : fs::path();
}

}  // namespace boresight::io
