#include <fmt/format.h>

#include <numeric>

#include "core/catalogue/detection.h"
#include "math/parallel/loops.h"
#include "targets/lattice/recovery.h"
#include "targets/sequence.h"

namespace boresight::targets {
namespace {

constexpr struct SecondLookOptions {
  double worthwhile_gain = 0.01;  ///< As a share of the corners. Less does not pay for the time.
  /// From the axis to the image's corner. A narrower lens bends too little to lose corners.
  double wide_angle = to_radians(60);
  std::size_t sampled_views = 16;  ///< From which the gain is estimated.
  std::size_t run = 16;            ///< Views that share a reader.
} kSecondLookOptions;

double total_corners(std::span<const View> views) {
  double count = 0;
  for (const View& view : views) count += static_cast<double>(view.corners.size());
  return count;
}

struct ViewRefiner {
  const ImageSequence& camera;
  const Board& board;
  Appearance appearance;
  const LensSolver& solver;
  Lens lens;
  std::vector<Vec3> points = board_points(board);
  bool has_bias = board_traits(board).remove_bias != nullptr;

  /// Whether the image should show a corner that the view lacks.
  bool lacks_a_corner(const View& view, const Pose& T_cam_board) const {
    for (int id = 0; id < std::ssize(points); ++id) {
      if (std::ranges::binary_search(view.corners, id, {}, &Corner::id)) continue;
      const std::optional<Vec2> pixel = lens.project(T_cam_board * points[id]);
      if (pixel && camera.size.contains(*pixel, 4)) return true;
    }
    return false;
  }

  /// Takes every `stride`th view.
  void refine(std::span<View> views, std::size_t stride, const Progress& progress) const {
    std::vector<std::size_t> frames;
    for (std::size_t i = 0; i < views.size(); i += stride)
      frames.push_back(std::ranges::lower_bound(camera.stamps, views[i].stamp) -
                       camera.stamps.begin());
    const std::vector<std::size_t> bounds = camera.runs(frames, kSecondLookOptions.run);
    parallel_for(bounds.size() - 1, [&](std::size_t run) {
      const ImageSequence::Reader read = camera.open();
      for (std::size_t k = bounds[run]; k < bounds[run + 1]; ++k) {
        progress.throw_if_cancelled();
        View& view = views[k * stride];
        const std::optional<Pose> pose = solver.T_cam_board(lens, points, view);
        if (!pose || !(has_bias || lacks_a_corner(view, *pose))) continue;
        const cv::Mat image = read(frames[k]);
        const auto project = [&](const Vec2& place) {
          return lens.project(*pose * Vec3(place.x(), place.y(), 0));
        };
        if (!image.empty()) refine_view(preprocess(image, appearance), board, project, view);
      }
    });
  }
};

/// Refines one board's views if that is worth it, and returns whether it did. `lens` is fitted to
/// them unless there is one.
bool look_again(ViewRefiner& refiner, Choice choice, std::optional<Lens>& lens,
                std::span<View> views, const Progress& progress) {
  const SecondLookOptions& options = kSecondLookOptions;
  const bool chooses = choice == Choice::kAuto && !refiner.has_bias;
  const double before = total_corners(views);
  const auto most = static_cast<double>(views.size() * refiner.points.size());
  if (chooses && before * (1 + options.worthwhile_gain) > most) return false;
  if (!lens) lens = refiner.solver.fit_lens(refiner.points, views);
  if (!lens) return false;
  refiner.lens = *lens;
  const std::optional<Vec3> corner = lens->unproject(Vec2::Zero());
  if (chooses && corner && corner->z() > std::cos(options.wide_angle)) return false;

  const std::size_t stride = chooses ? 1 + (views.size() - 1) / options.sampled_views : 1;
  refiner.refine(views, stride, progress);
  const double expected_gain = (total_corners(views) - before) * static_cast<double>(stride);
  // A bias was in the first lens too, so that is fitted once more.
  if (refiner.has_bias)
    refiner.lens = refiner.solver.fit_lens(refiner.points, views).value_or(*lens);
  if (refiner.has_bias || (stride > 1 && expected_gain > options.worthwhile_gain * before))
    refiner.refine(views, 1, progress);
  return true;
}

}  // namespace

void refine_view(const cv::Mat& grey, const Board& board, const BoardProjection& project,
                 View& view) {
  const BoardTraits traits = board_traits(board);
  if (traits.remove_bias) return traits.remove_bias(grey, project, view);
  if (traits.columns > 0)
    recover_corners(grey, board_points(board), element_size(board), traits, project, view);
}

Findings take_second_look(const ImageSequence& camera, const BoardSet& boards,
                          Appearance appearance, const LensSolver& solver, Choice choice,
                          std::vector<View>& views, const Progress& progress) {
  if (choice == Choice::kOff) return {};
  const double before = total_corners(views);
  std::vector<std::vector<View>> parts = boards.split(std::move(views));
  // The board that is seen most gives the lens for all.
  std::vector<std::size_t> order(boards.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return -total_corners(parts[i]); });
  std::optional<Lens> lens;
  std::string bias_removed;
  for (const std::size_t i : order) {
    ViewRefiner refiner{camera, boards[i], appearance, solver};
    if (!parts[i].empty() && look_again(refiner, choice, lens, parts[i], progress) &&
        refiner.has_bias)
      bias_removed = board_traits(boards[i]).bias_removed;
  }
  views = boards.merge(std::move(parts));

  const double gain = total_corners(views) - before;
  if (bias_removed.empty() && gain == 0) return {};
  const std::string message =
      !bias_removed.empty()
          ? fmt::format("{}'s {}, under a first lens.", camera.name, bias_removed)
          : fmt::format(
                "A second search under a first lens won {:.0f} more corners for {} ({:.1f} %).",
                gain, camera.name, 100 * gain / before);
  return {{rules::kSecondLook, Severity::kInfo, message, "Nothing need be done."}};
}

}  // namespace boresight::targets
