#include "targets/aprilgrid/layout.h"

#include "math/statistics.h"
#include "targets/lattice/search.h"
#include "targets/lattice/survey.h"

namespace boresight::targets {
namespace {

constexpr struct TagSurveyOptions {
  int min_tags = 3;                ///< Of a piece that counts.
  std::size_t ample_corners = 48;  ///< A spacing under which a lattice grows so far is near enough.
  std::size_t min_spacings = 12;   ///< Measurements, for their median to be trusted.
} kTagSurvey;

/// Tag, gap and tag along a line have the cross-ratio 1 / (1 + spacing)^2 in any perspective.
std::vector<double> measure_spacings(const Lattice& lattice) {
  std::vector<double> spacings;
  for (const Site& start : lattice.sites()) {
    for (const Site& step : {Site{1, 0}, Site{0, 1}}) {
      if ((start.col * step.col + start.row * step.row) % 2 != 0) continue;
      std::vector<double> lengths;
      for (Site site = start; lengths.size() < 3 && lattice.find(site + step) != nullptr;
           site = site + step) {
        lengths.push_back((lattice.find(site + step)->pixel - lattice.find(site)->pixel).norm());
      }
      if (lengths.size() < 3) continue;
      spacings.push_back(std::sqrt((1 + lengths[1] / lengths[0]) * (1 + lengths[1] / lengths[2])) -
                         1);
    }
  }
  return spacings;
}

/// Under the first spacing with which it grows well, or else the best.
Lattice grow_with_any_spacing(Pyramid& pyramid, const Tag& tag, double likely_spacing) {
  std::optional<Lattice> best;
  for (const double spacing : {likely_spacing, 0.3, 0.2, 0.45, 0.14, 0.65, 0.1, 1.0}) {
    LatticeShape shape = aprilgrid_shape(spacing, tag.border_cells);
    shape.first = {-kSurveyReach, -kSurveyReach};
    shape.last = {kSurveyReach, kSurveyReach};
    Lattice lattice(pyramid, tag.quad, shape);
    if (!best || lattice.sites().size() > best->sites().size()) best = std::move(lattice);
    if (best->sites().size() >= kTagSurvey.ample_corners) break;
  }
  return *best;
}

std::optional<int> id_step(const std::vector<SeenAprilGrid>& grids, const Site& step) {
  std::vector<int> differences;
  for (const SeenAprilGrid& grid : grids) {
    for (const PlacedTag& from : grid.tags) {
      for (const PlacedTag& to : grid.tags) {
        if (to.place == from.place + step) differences.push_back(to.id - from.id);
      }
    }
  }
  return most_common(differences);
}

}  // namespace

std::vector<SeenAprilGrid> survey_aprilgrids(Images images, double likely_spacing) {
  std::vector<SeenAprilGrid> grids;
  const auto survey = [&](Pyramid& pyramid, const Quad& seed, SeedSearch& search) {
    const GreyImage image = pyramid.level(0);
    const auto upright = read_tag(image, seed);
    const auto tag = upright ? upright : read_tag(image, seed.mirrored());
    if (!tag) return false;
    const Lattice lattice = grow_with_any_spacing(pyramid, *tag, likely_spacing);
    SeenAprilGrid grid{read_tags(image, lattice, tag->border_cells), !upright,
                       measure_spacings(lattice), tag->border_cells};
    if (std::ssize(grid.tags) < kTagSurvey.min_tags) {
      search.discourage(lattice);
      return false;
    }
    search.exclude(lattice);

    const SiteBlock block = dense_extent(lattice);
    const int top = block.first.row + block.rows - 1;
    grid.top_row = top >> 1;
    grid.ends_at_top = top % 2 != 0 && has_room(lattice, block, 3, image.size());
    grids.push_back(std::move(grid));
    return false;
  };
  for (const cv::Mat& image : images) search_image(image, survey);
  return grids;
}

int seed_id(const SeenAprilGrid& grid, const GridLayout& layout) {
  std::vector<int> ids;
  for (const PlacedTag& tag : grid.tags) {
    ids.push_back(tag.id - tag.place.col * layout.step_right -
                  tag.place.row * layout.step_up.value_or(0));
  }
  return *most_common(ids);
}

GridLayout layout_of(const std::vector<SeenAprilGrid>& grids) {
  GridLayout layout{
      .mirrored = 2 * std::ranges::count_if(grids, &SeenAprilGrid::mirrored) > std::ssize(grids),
      .step_right = id_step(grids, {1, 0}).value_or(1),
      .step_up = id_step(grids, {0, 1})};
  std::vector<int> ids;
  std::vector<double> spacings;
  for (const SeenAprilGrid& grid : grids) {
    // A misread tag must not stretch the board.
    const int seed = seed_id(grid, layout);
    for (const auto& [id, place] : grid.tags) {
      if (id == seed + place.col * layout.step_right + place.row * layout.step_up.value_or(0))
        ids.push_back(id);
    }
    spacings.insert(spacings.end(), grid.spacings.begin(), grid.spacings.end());
  }
  layout.lowest_id = std::ranges::min(ids);
  layout.highest_id = std::ranges::max(ids);
  if (spacings.size() >= kTagSurvey.min_spacings) layout.spacing = median(spacings);
  return layout;
}

bool wraps(const SeenAprilGrid& grid, int seed, int cols) {
  return std::ranges::any_of(grid.tags, [&](const PlacedTag& tag) {
    const int col = seed % cols + tag.place.col;
    return col < 0 || col >= cols;
  });
}

std::optional<int> certain_rows(const std::vector<SeenAprilGrid>& grids, const GridLayout& layout,
                                int cols, std::size_t images) {
  const auto rows_of = [&](const SeenAprilGrid& grid) {
    return seed_id(grid, layout) / cols + grid.top_row + 1;
  };
  int rows = layout.highest_id / cols + 1;
  for (const SeenAprilGrid& grid : grids) rows = std::max(rows, rows_of(grid));
  const std::size_t witnesses = std::ranges::count_if(
      grids, [&](const SeenAprilGrid& grid) { return grid.ends_at_top && rows_of(grid) == rows; });
  return witnesses >= std::min<std::size_t>(images, 3) ? std::optional(rows) : std::nullopt;
}

std::vector<SeenAprilGrid> counted_from(int first_id, std::vector<SeenAprilGrid> grids) {
  for (SeenAprilGrid& grid : grids) {
    for (PlacedTag& tag : grid.tags) tag.id -= first_id;
  }
  return grids;
}

}  // namespace boresight::targets
