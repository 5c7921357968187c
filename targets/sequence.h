#pragma once

#include "core/choice.h"
#include "core/progress.h"
#include "models/lenses/lens.h"
#include "targets/detector.h"

namespace boresight::targets {

// Finding a board in all of one camera's images: check_board(), detect_views(), take_second_look()
// and report_partial_views(), in that order. No result depends on the number of threads.

struct ImageSequence {
  /// Gives a frame's image, or an empty one if it is damaged.
  using Reader = std::function<cv::Mat(std::size_t frame)>;

  std::string name;
  ImageSize size;
  std::span<const Stamp> stamps;  ///< Strictly ascending.
  std::function<Reader()> open;   ///< Starts a reader for one thread; called from several.
  /// Of a video: the frames at which a reader begins quickly, ascending from 0. If none, any will
  /// do.
  std::span<const std::size_t> key_frames{};

  /// The key frame nearest to a frame, if that is within `reach`, and else the frame itself.
  std::size_t quick_frame_near(std::size_t frame, std::size_t reach) const;
  /// Cuts some ascending frames into runs for one reader each, and gives the place where each
  /// begins, and then the end. A run has `length` frames, and goes on to the next key frame.
  std::vector<std::size_t> runs(std::span<const std::size_t> frames, std::size_t length) const;
};

/// Spread evenly, and without those that are damaged.
std::vector<cv::Mat> sample_images(const ImageSequence& camera, std::size_t most,
                                   const Progress& progress);

/// For each board, those of the images in which the detector finds it. They have been through
/// preprocess().
std::vector<std::vector<cv::Mat>> images_by_board(Images images, const BoardSet& boards);

/// What a few of a camera's images say of the board that it saw.
struct BoardCheck {
  Mismatch mismatch;
  Appearance appearance = Appearance::kPlain;
  Findings findings;
};

/// With no `appearance`, it finds the one that shows most of the boards. Of several, each is
/// checked only in the images that show it.
BoardCheck check_board(const ImageSequence& camera, const BoardSet& boards,
                       std::optional<Appearance> appearance, const Progress& progress);

/// Whether corners that were detected earlier can be those of these boards.
Mismatch check_corner_ids(std::span<const View> views, const BoardSet& boards);

/// The frames that show a board, in order. Calls `on_frame` after each, from any thread.
std::vector<View> detect_views(const ImageSequence& camera, const BoardSet& boards,
                               Appearance appearance, const std::function<void()>& on_frame);

/// Counts the partial views of a board whose pieces may float, or drops them.
Findings report_partial_views(const std::string& camera, const Board& board, bool drops,
                              std::vector<View>& views);

/// Improves a view once a lens is roughly known: it takes out the bias of a board that has one,
/// and otherwise recovers lost corners. `grey` has been through preprocess().
void refine_view(const cv::Mat& grey, const Board& board, const BoardProjection& project,
                 View& view);

/// What the second look needs of a calibration. Both take one board's points, and either may fail.
struct LensSolver {
  std::function<std::optional<Lens>(std::span<const Vec3>, std::span<const View>)> fit_lens;
  std::function<std::optional<Pose>(const Lens&, std::span<const Vec3>, const View&)> T_cam_board;
};

/// Calls refine_view() on a camera's views, under a first lens. Left to choose, it does that for a
/// board with a bias, and for a wide lens if a sample of the views gains corners.
Findings take_second_look(const ImageSequence& camera, const BoardSet& boards,
                          Appearance appearance, const LensSolver& solver, Choice choice,
                          std::vector<View>& views, const Progress& progress);

}  // namespace boresight::targets
