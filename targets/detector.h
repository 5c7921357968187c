#pragma once

#include <memory>

#include "targets/board_set.h"
#include "targets/lattice/prediction.h"

namespace boresight::targets {

/// How a board appears in a camera's images.
enum class Appearance {
  kPlain,
  kInverted,  ///< Its black is the lighter, as it is to a thermal camera under a lamp.
  kFaint,     ///< Its contrast is small beside the slope of the background.
};
inline constexpr std::array kAppearances{Appearance::kPlain, Appearance::kInverted,
                                         Appearance::kFaint};
inline constexpr std::array kAppearanceNames{"plain", "inverted", "faint"};

/// The image, inverted or band-passed so that such a board appears plain.
cv::Mat preprocess(const cv::Mat& grey, Appearance appearance);

/// Finds boards in images. They may be partly hidden, but for a grid of circles, and for a
/// checkerboard that is one of several boards.
///
/// A detector keeps its buffers, and looks first where each board was in the image before. So give
/// each thread its own, and for results that repeat, a fresh one for each fixed run of frames.
/// Unrelated images cost only time.
class Detector {
 public:
  /// With no `appearance`, each is tried until one shows a board.
  explicit Detector(const BoardSet& boards, std::optional<Appearance> appearance = {});

  /// `grey` is CV_8UC1 or CV_16UC1 of any contrast, such as 12 bits in 16. The view has no stamp,
  /// and no corners if no board was found. Without `seeks_more`, it will do to find again the
  /// boards of the image before.
  View detect(const cv::Mat& grey, bool seeks_more = true);

 private:
  /// The search for one board, and what it keeps from one image for the next.
  struct Pursuit {
    Board board;
    BoardTraits traits;
    int first_corner = 0;
    std::size_t corners = 0;
    std::optional<Quad> seed{};  ///< From which `best` grew.
    SeedPrediction prediction{};
    View best{};
    std::size_t enough = 0;  ///< So many corners end the search.

    bool has_enough() const { return best.corners.size() >= enough; }
  };

  View find(const cv::Mat& plain, bool seeks_more);
  void search_seeds(bool seeks_more);
  /// Returns whether the seed lies on that board.
  bool grow(Pursuit& pursuit, const Quad& seed, SeedSearch& search);

  std::vector<Pursuit> pursuits_;  ///< The coded boards first, since they pass for plain ones.
  std::optional<Appearance> appearance_;  ///< As given, or once it has shown a board well.
  std::unique_ptr<Pyramid> pyramid_ = std::make_unique<Pyramid>();
};

}  // namespace boresight::targets
