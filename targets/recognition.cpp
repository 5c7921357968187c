#include "targets/recognition.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <limits>
#include <map>

#include "math/parallel/loops.h"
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

std::vector<View> views_of(Images images, const BoardSet& boards) {
  std::vector<View> views(images.size());
  parallel_for(images.size(), [&](std::size_t i) {
    views[i] = Detector(boards, Appearance::kPlain).detect(images[i]);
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

/// In how many poses one camera's views have the board large enough to be shown to it.
std::size_t count_poses(std::span<const View> views, const cv::Mat& image) {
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
  return poses.size();
}

/// A board, and what the detector finds of it in the sample.
struct Sighted {
  Board board;
  std::vector<View> views;
  std::size_t corners = 0;
  std::size_t poses = 0;  ///< In the camera that has most.
};

struct Recognised {
  BoardSet boards;
  std::size_t corners = 0;
};

/// Of the guesses at one board, the first of those with which the detector finds most corners.
/// `ends` has the end of each camera's images.
std::optional<Sighted> best_of(std::span<const Board> guesses, Images images,
                               std::span<const std::size_t> ends, std::size_t least_poses) {
  std::optional<Sighted> best;
  for (const Board& board : guesses) {
    Sighted own{board, views_of(images, board)};
    for (std::size_t first = 0; const std::size_t end : ends) {
      if (end > first)
        own.poses =
            std::max(own.poses,
                     count_poses(std::span(own.views).subspan(first, end - first), images[first]));
      first = end;
    }
    for (const View& view : own.views) own.corners += view.corners.size();
    if (own.poses >= least_poses && (!best || own.corners > best->corners) &&
        !diagnose_board(images, board))
      best = std::move(own);
  }
  return best;
}

/// Nothing unless every camera sees one of them, and they are in enough of the images.
std::optional<Recognised> as_target(std::span<const Sighted> sighted,
                                    std::span<const std::size_t> ends) {
  std::size_t showing = 0;
  for (std::size_t image = 0; const std::size_t end : ends) {
    const std::size_t before = showing;
    for (; image < end; ++image)
      showing += std::ranges::any_of(
                     sighted, [&](const Sighted& own) { return has_corners(own.views[image]); })
                     ? 1
                     : 0;
    if (showing == before) return std::nullopt;
  }
  std::vector<Board> boards;
  std::size_t corners = 0;
  std::size_t poses = 0;
  for (const Sighted& own : sighted) {
    boards.push_back(own.board);
    corners += own.corners;
    poses += own.poses;
  }
  if (poses < kRecognition.least_poses ||
      static_cast<double>(showing) < kRecognition.least_share * static_cast<double>(ends.back()))
    return std::nullopt;
  return Recognised{BoardSet(boards), corners};
}

/// A coded board's lattice passes for a checkerboard, and a checkerboard's squares for discs. So
/// coded kinds come first, and then the registry's order holds.
std::optional<Recognised> recognise_in(Images images, std::span<const std::size_t> ends,
                                       const Progress& progress) {
  const std::vector<Board> kinds = board_kinds();
  // For each kind, by the first id.
  std::vector<std::map<double, std::vector<Board>>> guesses(kinds.size());
  parallel_for(kinds.size(), [&](std::size_t i) {
    progress.throw_if_cancelled();
    const auto guess = [&](const auto& kind) {
      for (const auto& board : kind.guess(images))
        guesses[i][field_value(board, Role::kFirstId).value_or(0)].emplace_back(board);
    };
    std::visit(guess, kinds[i]);
  });
  std::vector<Sighted> coded;
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    if (!board_traits(kinds[i]).is_coded) continue;
    for (const auto& entry : guesses[i]) {
      // Two poses show that it moves. Of several boards, each is in only a few of the images.
      const std::optional<Sighted> own = best_of(entry.second, images, ends, 2);
      if (own && std::ranges::none_of(coded, [&](const Sighted& other) {
            return find_collision(other.board, own->board).has_value();
          }))
        coded.push_back(*own);
    }
  }
  if (std::optional<Recognised> found = as_target(coded, ends)) return found;
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    if (board_traits(kinds[i]).is_coded) continue;
    const std::optional<Sighted> own =
        best_of(guesses[i][0], images, ends, kRecognition.least_poses);
    if (auto found = own ? as_target({&*own, 1}, ends) : std::nullopt) return found;
  }
  return std::nullopt;
}

std::vector<cv::Mat> preprocessed(std::vector<cv::Mat> images, Appearance appearance) {
  for (cv::Mat& image : images) image = preprocess(image, appearance);
  return images;
}

}  // namespace

std::optional<BoardSet> recognise_boards(std::span<const ImageSequence> cameras,
                                         std::optional<Appearance> appearance,
                                         const Progress& progress) {
  std::vector<std::vector<cv::Mat>> samples(cameras.size());
  parallel_for(cameras.size(), [&](std::size_t i) {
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
    const bool is_coded = board_traits(found->boards.front()).is_coded;
    if (!best || is_coded || 2 * found->corners > 3 * best->corners) best = found;
    if (is_coded) break;
  }
  return best ? std::optional(best->boards) : std::nullopt;
}

bool shows_board(const ImageSequence& camera, const BoardSet& boards, const Progress& progress) {
  const std::vector<cv::Mat> images = sample_images(camera, kRecognition.images, progress);
  return std::ranges::any_of(kAppearances, [&](Appearance appearance) {
    return std::ranges::any_of(views_of(preprocessed(images, appearance), boards), has_corners);
  });
}

bool surely_shows_board(const ImageSequence& camera, const Board& board, const Progress& progress) {
  const std::vector<cv::Mat> sample = sample_images(camera, kRecognition.images, progress);
  const bool is_coded = board_traits(board).is_coded;
  const std::size_t least = is_coded ? 1 : board_points(board).size();
  return std::ranges::any_of(kAppearances, [&](Appearance appearance) {
    const std::vector<cv::Mat> images = preprocessed(sample, appearance);
    return std::ranges::any_of(views_of(images, board),
                               [&](const View& view) { return view.corners.size() >= least; }) &&
           !(is_coded && diagnose_board(images, board));
  });
}

}  // namespace boresight::targets
