#include "targets/sequence.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <numeric>

#include "core/catalogue/detection.h"
#include "math/parallel/loops.h"

namespace boresight::targets {
namespace {

constexpr struct SequenceOptions {
  std::size_t checked_images = 10;  ///< Enough for several to show the board's edges.
  /// One detector works through a run of consecutive frames, each helped by the one before. Long
  /// runs are quicker, and many keep all threads busy.
  std::size_t longest_run = 64;
  std::size_t fewest_runs = 16;
  /// Seconds between searches of the whole image for further boards. One that comes into view
  /// takes longer than this to show enough of itself.
  double search_interval = 0.19;
} kSequence;

/// Followed in order of id, corners turn back where a row of the board ends, and nowhere else.
/// Gives an id at which nearly all views disagree with the board about that.
std::optional<int> find_misplaced_turn(std::span<const View> views, std::span<const Vec3> points) {
  const auto turns_back = [](const auto& a, const auto& b, const auto& c) {
    return (b - a).dot(c - b) < 0;
  };
  std::vector<int> seen(points.size());
  std::vector<int> disagreed(points.size());
  for (const View& view : views) {
    for (std::size_t i = 1; i + 1 < view.corners.size(); ++i) {
      const Corner& before = view.corners[i - 1];
      const Corner& after = view.corners[i + 1];
      if (after.id - before.id != 2) continue;
      const int id = view.corners[i].id;
      ++seen[id];
      if (turns_back(before.pixel, view.corners[i].pixel, after.pixel) !=
          turns_back(points[before.id], points[id], points[after.id])) {
        ++disagreed[id];
      }
    }
  }
  for (int id = 0; id < std::ssize(points); ++id) {
    if (seen[id] >= 5 && disagreed[id] > 0.9 * seen[id]) return id;
  }
  return std::nullopt;
}

/// Another appearance must show half as many corners again to be preferred.
Appearance best_appearance(Images images, const BoardSet& boards, const Progress& progress) {
  // Of several boards, an image need show only one.
  const std::size_t whole = images.size() * boards.first_corner(boards.size()) / boards.size();
  Appearance best = Appearance::kPlain;
  std::size_t most = 0;
  for (const Appearance appearance : kAppearances) {
    std::atomic<std::size_t> sum = 0;
    parallel_for(images.size(), [&](std::size_t i) {
      progress.throw_if_cancelled();
      sum += Detector(boards, appearance).detect(images[i]).corners.size();
    });
    const std::size_t corners = sum;
    if (2 * corners > 3 * most) std::tie(best, most) = std::pair(appearance, corners);
    if (3 * most >= 2 * whole) break;
  }
  return best;
}

}  // namespace

std::size_t ImageSequence::quick_frame_near(std::size_t frame, std::size_t reach) const {
  const auto after = std::ranges::upper_bound(key_frames, frame);
  if (after == key_frames.begin()) return frame;
  const std::size_t back = frame - after[-1];
  const bool goes_on = after != key_frames.end() && *after - frame < back;
  if (goes_on) return *after - frame <= reach ? *after : frame;
  return back <= reach ? after[-1] : frame;
}

std::vector<std::size_t> ImageSequence::runs(std::span<const std::size_t> frames,
                                             std::size_t length) const {
  std::vector<std::size_t> bounds;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (i == 0 || (i - bounds.back() >= length &&
                   (key_frames.empty() || std::ranges::upper_bound(key_frames, frames[i]) !=
                                              std::ranges::upper_bound(key_frames, frames[i - 1]))))
      bounds.push_back(i);
  }
  bounds.push_back(frames.size());
  return bounds;
}

std::vector<cv::Mat> sample_images(const ImageSequence& camera, std::size_t most,
                                   const Progress& progress) {
  const std::size_t frames = camera.stamps.size();
  const std::size_t count = std::min(frames, most);
  std::vector<std::size_t> chosen;
  // Each keeps to its own share of the recording.
  for (std::size_t i = 0; i < count; ++i)
    chosen.push_back(
        camera.quick_frame_near((2 * i + 1) * frames / (2 * count), (frames / count - 1) / 2));
  const std::vector<std::size_t> bounds = camera.runs(chosen, 1);
  std::vector<cv::Mat> images(count);
  parallel_for(bounds.size() - 1, [&](std::size_t run) {
    const ImageSequence::Reader read = camera.open();
    for (std::size_t i = bounds[run]; i < bounds[run + 1]; ++i) {
      progress.throw_if_cancelled();
      images[i] = read(chosen[i]);
    }
  });
  std::erase_if(images, [](const cv::Mat& image) { return image.empty(); });
  return images;
}

std::vector<std::vector<cv::Mat>> images_by_board(Images images, const BoardSet& boards) {
  std::vector<std::vector<cv::Mat>> showing(boards.size());
  for (const cv::Mat& image : images) {
    const auto parts = boards.split({Detector(boards, Appearance::kPlain).detect(image)});
    for (std::size_t i = 0; i < boards.size(); ++i) {
      if (!parts[i].empty() && !parts[i].front().corners.empty()) showing[i].push_back(image);
    }
  }
  return showing;
}

BoardCheck check_board(const ImageSequence& camera, const BoardSet& boards,
                       std::optional<Appearance> appearance, const Progress& progress) {
  std::vector<cv::Mat> images = sample_images(camera, kSequence.checked_images, progress);
  BoardCheck check{.appearance =
                       appearance ? *appearance : best_appearance(images, boards, progress)};
  for (cv::Mat& image : images) image = preprocess(image, check.appearance);
  if (check.appearance != Appearance::kPlain) {
    const bool is_faint = check.appearance == Appearance::kFaint;
    check.findings.push_back({is_faint ? rules::kFaintImages : rules::kInvertedImages,
                              Severity::kInfo,
                              fmt::format("{} sees the board {}.", camera.name,
                                          is_faint ? "only faintly, so its images were band-passed"
                                                   : "inverted, with black for white"),
                              is_faint ? "More contrast would give better corners."
                                       : "That is usual for a thermal camera, and does no harm."});
  }
  const std::vector<std::vector<cv::Mat>> showing = boards.size() == 1
                                                        ? std::vector<std::vector<cv::Mat>>{images}
                                                        : images_by_board(images, boards);
  for (std::size_t i = 0; i < boards.size() && !check.mismatch; ++i) {
    const BoardTraits traits = board_traits(boards[i]);
    // A plain board of several was found whole, so its counts are right.
    if (boards.size() > 1 && (showing[i].empty() || !traits.is_coded)) continue;
    check.mismatch = diagnose_board(showing[i], boards[i]);
    if (check.mismatch && boards.size() > 1)
      check.mismatch->cause = fmt::format("for board {}, {}", i, check.mismatch->cause);
    if (traits.inspect) append(check.findings, traits.inspect(showing[i], camera.name));
  }
  return check;
}

Mismatch check_corner_ids(std::span<const View> views, const BoardSet& boards) {
  const std::string remedy =
      boards.size() == 1
          ? "Give the target file that the corners were detected with"
          : "Give the target files that the corners were detected with, in the same order";
  int highest = 0;
  for (const View& view : views) {
    for (const Corner& corner : view.corners) highest = std::max(highest, corner.id);
  }
  if (const int count = boards.first_corner(boards.size()); highest >= count) {
    return BoardMismatch{fmt::format("its corner ids go up to {}, but those of a {} end at {}",
                                     highest, describe(boards), count - 1),
                         remedy};
  }
  const bool is_one = boards.size() == 1;  // Then the views, which may be many, need no copy.
  const std::vector<std::vector<View>> parts =
      boards.split({views.begin(), is_one ? views.begin() : views.end()});
  for (std::size_t i = 0; i < boards.size(); ++i) {
    const std::optional<int> id =
        find_misplaced_turn(is_one ? views : parts[i], board_points(boards[i]));
    if (!id) continue;
    return BoardMismatch{fmt::format("its corners do not lie in the rows of a {}, first at id {}",
                                     describe(boards[i]), boards.first_corner(i) + *id),
                         remedy + ", and number them row by row as Kalibr does"};
  }
  return std::nullopt;
}

std::vector<View> detect_views(const ImageSequence& camera, const BoardSet& boards,
                               Appearance appearance, const std::function<void()>& on_frame) {
  std::vector<View> views(camera.stamps.size());
  // The runs depend on the recording alone, and so do the results.
  const auto length =
      std::clamp<std::size_t>(views.size() / kSequence.fewest_runs, 1, kSequence.longest_run);
  std::vector<std::size_t> frames(views.size());
  std::iota(frames.begin(), frames.end(), 0);
  const std::vector<std::size_t> bounds = camera.runs(frames, length);
  const auto detect_run = [&](std::size_t run) {
    const std::size_t first = bounds[run];
    const ImageSequence::Reader read = camera.open();
    Detector detector(boards, appearance);
    Stamp searched = camera.stamps[first];
    for (std::size_t frame = first; frame < bounds[run + 1]; ++frame) {
      const bool seeks_more =
          to_seconds(camera.stamps[frame] - searched) > kSequence.search_interval;
      if (seeks_more) searched = camera.stamps[frame];
      if (const cv::Mat image = read(frame); !image.empty())
        views[frame] = detector.detect(image, seeks_more);
      views[frame].stamp = camera.stamps[frame];
      on_frame();
    }
  };
  parallel_for(bounds.size() - 1, detect_run);
  std::erase_if(views, [](const View& view) { return view.corners.empty(); });
  return views;
}

Findings report_partial_views(const std::string& camera, const Board& board, bool drops,
                              std::vector<View>& views) {
  if (!board_traits(board).has_floating_pieces) return {};
  const auto is_partial = [whole = board_points(board).size()](const View& view) {
    return view.corners.size() < whole;
  };
  if (drops) std::erase_if(views, is_partial);
  const auto partial = std::ranges::count_if(views, is_partial);
  if (partial == 0) return {};
  std::string message =
      fmt::format("{}'s board is partial in {} of {} views.", camera, partial, views.size());
  if (const auto floating = std::ranges::count_if(views, &View::floating); floating > 0)
    message += fmt::format(
        " In {} the piece could not be placed on the board, so it served only the lens.", floating);
  return {{rules::kPartialBoards, Severity::kInfo, message,
           "An AprilGrid or a ChArUco board can be placed from any piece."}};
}

}  // namespace boresight::targets
