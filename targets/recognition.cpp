#include "targets/recognition.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <numeric>

namespace boresight::targets {
namespace {

constexpr struct RecognitionOptions {
  std::size_t images = 12;  ///< Of each camera: enough for a few to show the whole board.
  double least_share = 0.25;
} kRecognition;

/// The corners that the detector finds in each image.
std::vector<std::size_t> corner_counts(Images images, const Board& board) {
  std::vector<std::size_t> counts(images.size());
  tbb::parallel_for(std::size_t{0}, images.size(), [&](std::size_t i) {
    counts[i] = Detector(board, Appearance::kPlain).detect(images[i]).corners.size();
  });
  return counts;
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
    const std::vector<std::size_t> counts = corner_counts(images, board);
    const auto views_in = [&](std::size_t first, std::size_t end) {
      return std::ranges::count_if(std::span(counts).subspan(first, end - first), std::identity());
    };
    bool all_see = true;
    for (std::size_t i = 0; i < ends.size(); ++i)
      all_see = all_see && views_in(i == 0 ? 0 : ends[i - 1], ends[i]) > 0;
    const std::size_t corners = std::reduce(counts.begin(), counts.end());
    if (all_see && views_in(0, counts.size()) >= kRecognition.least_share * std::ssize(counts) &&
        (!best || corners > best->corners))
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
    return std::ranges::any_of(corner_counts(preprocessed(images, appearance), board),
                               std::identity());
  });
}

}  // namespace boresight::targets
