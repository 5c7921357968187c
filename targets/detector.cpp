#include "targets/detector.h"

#include <algorithm>
#include <functional>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "targets/lattice/search.h"

namespace boresight::targets {
namespace {

/// The seed moved to the corner nearest the middle of the corners: the place most likely to be on
/// the board in the next frame too.
Quad recentre(Quad seed, const std::vector<Corner>& corners) {
  Vec2 middle = Vec2::Zero();
  for (const Corner& corner : corners) middle += corner.pixel / corners.size();
  const Corner nearest = std::ranges::min(
      corners, {}, [&](const Corner& corner) { return (corner.pixel - middle).squaredNorm(); });
  const Vec2 shift = nearest.pixel - seed.centre();
  for (Vec2& corner : seed.corners) corner += shift;
  return seed;
}

/// A lattice of saddles is grown from a seed. Any other board is looked for in the whole image.
template <class Kind>
constexpr bool kTakesWholeImage = requires(const Kind& kind, const cv::Mat& image) {
  kind.find(image);
};

bool grows_from_seeds(const Board& board) {
  return std::visit([]<class Kind>(const Kind&) { return !kTakesWholeImage<Kind>; }, board);
}

}  // namespace

cv::Mat preprocess(const cv::Mat& grey, Appearance appearance) {
  if (appearance == Appearance::kPlain || grey.empty()) return grey;
  if (appearance == Appearance::kInverted) return ~grey;
  // A band-pass: noise goes below, and the background above. Both are symmetric, so corners stay
  // put.
  const double scale = std::max(1.0, std::max(grey.cols, grey.rows) / 640.0);
  cv::Mat1f values, detail, background;
  grey.convertTo(values, CV_32F);
  cv::GaussianBlur(values, detail, {}, 1.2 * scale);
  const int side = static_cast<int>(13 * scale) | 1;
  cv::blur(values, background, {side, side});
  cv::blur(background, background, {side, side});
  cv::Mat result;
  cv::Mat{detail - background}.convertTo(result, CV_16U, grey.depth() == CV_8U ? 64 : 4, 32768);
  return result;
}

Detector::Detector(const BoardSet& boards, std::optional<Appearance> appearance)
    : appearance_(appearance) {
  for (std::size_t i = 0; i < boards.size(); ++i)
    pursuits_.push_back(
        {boards[i], board_traits(boards[i]), boards.first_corner(i),
         static_cast<std::size_t>(boards.first_corner(i + 1) - boards.first_corner(i))});
  std::ranges::stable_sort(pursuits_, {}, [](const Pursuit& own) { return !own.traits.is_coded; });
}

bool Detector::grow(Pursuit& pursuit, const Quad& seed, SeedSearch& search) {
  const auto find_kind = [&]<class Kind>(const Kind& kind) -> View {
    if constexpr (kTakesWholeImage<Kind>) {
      return {};
    } else {
      return kind.find(*pyramid_, seed, search);
    }
  };
  View view = std::visit(find_kind, pursuit.board);
  // A piece of plain squares could be of any board.
  if (pursuits_.size() > 1 && !pursuit.traits.is_coded && view.corners.size() < pursuit.corners)
    return false;
  const bool is_found = !view.corners.empty();
  // Separate pieces are never joined: they may belong to two copies of the board.
  if (view.corners.size() > pursuit.best.corners.size()) {
    pursuit.seed = seed;
    pursuit.best = std::move(view);
  }
  return is_found;
}

void Detector::search_seeds(bool seeks_more) {
  SeedSearch search(*pyramid_);
  bool is_followed = false;
  bool is_lost = false;
  std::vector<Pursuit*> open;
  for (Pursuit& own : pursuits_) {
    if (!grows_from_seeds(own.board)) continue;
    const std::vector<Corner> last = std::exchange(own.best, {}).corners;
    const std::size_t before = last.size();
    // A piece of a board that is not coded may only be what a poor seed has grown to.
    own.enough = own.traits.is_coded ? own.corners / 2 + 1 : own.corners;
    if (const std::optional<Quad> earlier = std::exchange(own.seed, std::nullopt)) {
      // A small piece is cheap to follow, but a larger one may have come into view.
      if (own.traits.is_coded)
        own.enough = std::clamp(before * 3 / 4, own.corners / 4 + 1, own.enough);
      const auto visit = [&](const Quad& seed) {
        grow(own, seed, search);
        return own.has_enough();
      };
      own.prediction.remember(last, *earlier);
      const std::optional<Quad> predicted = own.prediction.next(*pyramid_);
      // An old seed may lie on a piece that has since been cut off from the rest.
      if (!predicted || !visit(*predicted) || own.best.corners.size() < before)
        search.near(recentre(*earlier, last), visit);
      is_followed = true;
      is_lost |=
          !own.has_enough() && (pursuits_.size() == 1 || 2 * own.best.corners.size() < before);
    } else {
      own.prediction.forget();
    }
    if (!own.has_enough()) open.push_back(&own);
  }
  if (open.empty() || (is_followed && !is_lost && !seeks_more)) return;
  search.everywhere([&](const Quad& seed) {
    for (Pursuit* own : open) {
      if (grow(*own, seed, search)) break;
    }
    std::erase_if(open, std::mem_fn(&Pursuit::has_enough));
    return open.empty();
  });
}

View Detector::find(const cv::Mat& plain, bool seeks_more) {
  pyramid_->reset(plain);
  search_seeds(seeks_more);
  View all;
  for (Pursuit& own : pursuits_) {
    const auto find_whole = [&]<class Kind>(const Kind& kind) {
      if constexpr (kTakesWholeImage<Kind>)
        own.best = pyramid_->levels() > 0 ? kind.find(plain) : View();
    };
    std::visit(find_whole, own.board);
    for (const Corner& corner : own.best.corners)
      all.corners.emplace_back(corner).id += own.first_corner;
    all.floating |= own.best.floating && pursuits_.size() == 1;
  }
  std::ranges::stable_sort(all.corners, {}, &Corner::id);
  return all;
}

View Detector::detect(const cv::Mat& grey, bool seeks_more) {
  if (appearance_) return find(preprocess(grey, *appearance_), seeks_more);
  const auto is_own_negative = [](const Pursuit& own) { return own.traits.is_own_negative; };
  const auto is_half_seen = [](const Pursuit& own) {
    return 2 * own.best.corners.size() > own.corners;
  };
  View best;
  for (const Appearance appearance : kAppearances) {
    if (appearance == Appearance::kInverted && std::ranges::all_of(pursuits_, is_own_negative))
      continue;
    View found = find(preprocess(grey, appearance), true);
    if (2 * found.corners.size() <= 3 * best.corners.size()) continue;
    best = std::move(found);
    if (std::ranges::none_of(pursuits_, is_half_seen)) continue;
    appearance_ = appearance;
    break;
  }
  return best;
}

}  // namespace boresight::targets
