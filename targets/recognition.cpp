#include "targets/recognition.h"

#include <tbb/parallel_for.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <limits>

#include "math/statistics.h"

namespace boresight::targets {
namespace {

constexpr struct RecognitionOptions {
  std::size_t images = 12;  ///< Of each camera: enough for a few to show the whole board.
  double least_share = 0.25;
  /// How large the board must be in a pose, as a share of the diagonal. A smaller one is part
  /// of the scene, and shows little of a lens.
  double least_size = 0.15;
  std::size_t least_poses = 3;       ///< The fewest views of a plane that determine a pinhole.
  double least_displacement_px = 2;  ///< Between poses: well beyond noise and a rig's vibration.
} kRecognition;

std::vector<View> views_of(Images images, const Board& board) {
  std::vector<View> views(images.size());
  tbb::parallel_for(std::size_t{0}, images.size(), [&](std::size_t i) {
    views[i] = Detector(board, Appearance::kPlain).detect(images[i]);
  });
  return views;
}

bool has_corners(const View& view) {
  return !view.corners.empty();
}

/// How far the corners of `view` typically lie from the nearest of `other`, px. Unlike an outline,
/// this does not change when a detector finds another part of a board that has not moved.
double displacement(const View& view, const View& other) {
  std::vector<double> distances;
  for (const Corner& corner : view.corners) {
    double nearest = std::numeric_limits<double>::infinity();
    for (const Corner& candidate : other.corners)
      nearest = std::min(nearest, (corner.pixel - candidate.pixel).norm());
    distances.push_back(nearest);
  }
  return median(distances);
}

double diagonal_of(const View& view) {
  Eigen::AlignedBox2d box;
  for (const Corner& corner : view.corners) box.extend(corner.pixel);
  return box.diagonal().norm();
}

/// Whether one camera's views are those of a board that is being shown to it.
bool is_presented(std::span<const View> views, const cv::Mat& image) {
  std::vector<const View*> poses;
  const double least_diagonal = kRecognition.least_size * std::hypot(image.cols, image.rows);
  for (const View& view : views) {
    if (!has_corners(view) || diagonal_of(view) < least_diagonal) continue;
    const auto is_apart = [&](const View* other) {
      return std::min(displacement(view, *other), displacement(*other, view)) >=
             kRecognition.least_displacement_px;
    };
    if (std::ranges::all_of(poses, is_apart)) poses.push_back(&view);
  }
  return poses.size() >= kRecognition.least_poses;
}

struct Recognised {
  Board board;
  std::size_t corners = 0;
};

/// Of one kind's guesses, the first of those with which the detector finds most corners. `ends`
/// has the end of each camera's images.
std::optional<Recognised> best_of(std::span<const Board> guesses, Images images,
                                  std::span<const std::size_t> ends) {
  std::optional<Recognised> best;
  for (const Board& board : guesses) {
    const std::vector<View> views = views_of(images, board);
    bool all_see = true;
    bool is_target = false;
    for (std::size_t first = 0; const std::size_t end : ends) {
      const std::span own = std::span(views).subspan(first, end - first);
      all_see = all_see && std::ranges::any_of(own, has_corners);
      is_target = is_target || (all_see && is_presented(own, images[first]));
      first = end;
    }
    std::size_t corners = 0;
    for (const View& view : views) corners += view.corners.size();
    const double share =
        static_cast<double>(std::ranges::count_if(views, has_corners)) / std::ssize(views);
    if (all_see && is_target && share >= kRecognition.least_share &&
        (!best || corners > best->corners) && !diagnose_board(images, board))
      best = {board, corners};
  }
  return best;
}

/// A coded board's lattice passes for a checkerboard, and a checkerboard's squares for discs. So
/// coded kinds come first, and then the registry's order holds.
std::optional<Recognised> recognise_in(Images images, std::span<const std::size_t> ends,
                                       const Progress& progress) {
  std::vector<Board> kinds = board_kinds();
  std::ranges::stable_sort(kinds, {},
                           [](const Board& kind) { return !board_traits(kind).is_coded; });
  std::vector<std::vector<Board>> guesses(kinds.size());
  tbb::parallel_for(std::size_t{0}, kinds.size(), [&](std::size_t i) {
    progress.throw_if_cancelled();
    const auto guess = [&](const auto& kind) {
      for (const auto& board : kind.guess(images)) guesses[i].emplace_back(board);
    };
    std::visit(guess, kinds[i]);
  });
  for (const std::vector<Board>& own : guesses) {
    if (std::optional<Recognised> best = best_of(own, images, ends)) return best;
  }
  return std::nullopt;
}

std::vector<cv::Mat> preprocessed(std::vector<cv::Mat> images, Appearance appearance) {
  for (cv::Mat& image : images) image = preprocess(image, appearance);
  return images;
}

}  // namespace

std::optional<Board> recognise_board(std::span<const ImageSequence> cameras,
                                     std::optional<Appearance> appearance,
                                     const Progress& progress) {
  std::vector<std::vector<cv::Mat>> samples(cameras.size());
  tbb::parallel_for(std::size_t{0}, cameras.size(), [&](std::size_t i) {
    samples[i] = sample_images(cameras[i], kRecognition.images, progress);
  });
  std::vector<cv::Mat> images;
  std::vector<std::size_t> ends;
  for (const std::vector<cv::Mat>& own : samples) {
    images.insert(images.end(), own.begin(), own.end());
    ends.push_back(images.size());
  }
  std::optional<Recognised> best;
  for (const Appearance own : kAppearances) {
    if (appearance && own != *appearance) continue;
    const std::optional<Recognised> found = recognise_in(preprocessed(images, own), ends, progress);
    if (!found) continue;
    // An inverted ChArUco board is a checkerboard to begin with, so one of those is not the end.
    const bool is_coded = board_traits(found->board).is_coded;
    if (!best || is_coded || 2 * found->corners > 3 * best->corners) best = found;
    if (is_coded) break;
  }
  return best ? std::optional(best->board) : std::nullopt;
}

bool shows_board(const ImageSequence& camera, const Board& board, const Progress& progress) {
  const std::vector<cv::Mat> images = sample_images(camera, kRecognition.images, progress);
  return std::ranges::any_of(kAppearances, [&](Appearance appearance) {
    return std::ranges::any_of(views_of(preprocessed(images, appearance), board), has_corners);
  });
}

}  // namespace boresight::targets
