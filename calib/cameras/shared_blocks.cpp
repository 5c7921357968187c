#include "calib/cameras/shared_blocks.h"

#include <fmt/format.h>

namespace boresight::calib {
namespace {

Lens::Prior prior_of(const CameraState& camera, CameraBlock block) {
  constexpr double kPupilSigma = 0.02;       // Metres: the length of a lens.
  constexpr double kReadoutSigma = 0.05;     // Seconds: a slow camera's frame time.
  constexpr double kDecentringSigma = 2e-3;  // Real lenses have a thousandth or less.
  const int size = camera.model.size_of(block);
  if (block == CameraBlock::kLayout) {
    // A radian and a metre hold only what nothing else does.
    Vec<BoardLayout::kParameters> one = Vec<BoardLayout::kParameters>::Ones();
    one.tail<1>().setConstant(camera.model.layout->scale_sigma);
    return {VecX::Zero(size), one.replicate(size / one.size(), 1)};
  }
  if (block != CameraBlock::kLens) {
    const double sigma = block == CameraBlock::kPupil        ? kPupilSigma
                         : block == CameraBlock::kReadout    ? kReadoutSigma
                         : block == CameraBlock::kDecentring ? kDecentringSigma
                                                             : 1;
    return {VecX::Zero(size), VecX::Constant(size, sigma)};
  }
  Lens::Prior prior = camera.model.lens.prior();
  prior.mean.segment<2>(2) = camera.size.centre();
  prior.sigmas.segment<2>(2).setConstant(camera.size.diagonal() / 8);
  if (const LensHint* hint = camera.model.hint.get();
      hint && hint->lens.model() == camera.model.lens.model()) {
    prior.mean.head<4>() = hint->lens.parameters().head<4>();
    prior.sigmas.head<4>() = hint->sigmas;
  }
  // No real lens has a term that alone moves the image's corner by much over half its radius.
  const double rim = std::atan(camera.size.diagonal() / 2 / camera.model.lens.parameters()[0]);
  const std::vector<int> terms = radial_terms(camera.model.lens);
  for (int order = 2; order <= std::ssize(terms); ++order)
    prior.sigmas[terms[order - 1]] = 0.5 / std::pow(rim, 2 * order);
  return prior;
}

void add_lens(Problem& problem, std::size_t camera, const CornerModel& model,
              std::span<double> values) {
  const Lens& lens = model.lens;
  // A term that bounds hold at zero stays in the covariance, since the truth need not be zero.
  VecX lower = lens.lower_bounds();
  VecX upper = lens.upper_bounds();
  const std::vector<int> terms = radial_terms(lens);
  for (const int term : std::span(terms).last(model.held_terms)) lower[term] = upper[term] = 0;
  problem.add_shared_block(values, lower, upper);
  problem.name(values.data(), parameter_names::lens(camera, lens));
  if (!model.square_pixels) return;
  const VecX difference = VecX::Unit(lens.size(), 0) - VecX::Unit(lens.size(), 1);
  problem.add_linear_residual(difference.transpose() / (kAspectSigma * values[0]), Vec<1>(0),
                              {values});
}

std::vector<std::string> layout_names(const BoardLayout& layout) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < layout.boards.size(); ++i) {
    if (layout.boards[i].column) std::ranges::move(board_names(i), std::back_inserter(names));
  }
  return names;
}

}  // namespace

std::vector<std::string> decentring_names(std::size_t camera) {
  return {fmt::format("cam{}.decentring.x", camera), fmt::format("cam{}.decentring.y", camera)};
}

std::vector<int> radial_terms(const Lens& lens) {
  std::vector<int> places;
  const std::vector<std::string_view> names = lens.parameter_names();
  for (int i = 0; i < std::ssize(names) && lens.fits_kalibr(); ++i) {
    if (names[i].starts_with('k')) places.push_back(i);
  }
  return places;
}

bool is_linear_in_shape(const Lens& lens) {
  if (lens.readable_size() < lens.size()) return true;  // As good as, and too large to damp.
  const Vec3 ray(0.2, 0.1, 1);
  const int shape = lens.size() - 4;
  VecX moved = lens.parameters();
  moved.tail(shape).array() += 0.01;
  MatX before;
  MatX after;
  return lens.project(ray, nullptr, &before) &&
         lens.with_parameters(moved).project(ray, nullptr, &after) &&
         (after - before).rightCols(shape).norm() < 1e-9;
}

VecX prior_sigmas(const CameraState& camera) {
  VecX sigmas(camera.model.free_size());
  for (const CameraBlock block : kCameraBlocks) {
    if (const int size = camera.model.size_of(block); size > 0)
      sigmas.segment(camera.model.column_of(block), size) = prior_of(camera, block).sigmas;
  }
  return sigmas;
}

SharedBlocks::SharedBlocks(std::span<CameraState> cameras)
    : cameras_(cameras), values_(cameras.size()) {
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    for (const CameraBlock block : kCameraBlocks) values_[i][block] = cameras[i].model.get(block);
  }
}

void SharedBlocks::add_to(Problem& problem) {
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    for (const auto& [kind, values] : of(i)) {
      if (problem.has_block(values.data())) continue;
      if (kind == CameraBlock::kLens)
        add_lens(problem, i, cameras_[i].model, values);
      else
        problem.add_shared_block(values);
      const Lens::Prior prior = prior_of(cameras_[i], kind);
      problem.add_prior(values.data(), prior.mean, prior.sigmas);
      if (kind == CameraBlock::kDecentring) problem.name(values.data(), decentring_names(i));
      if (kind == CameraBlock::kLayout)
        problem.name(values.data(), layout_names(*cameras_[i].model.layout));
      if (kind == CameraBlock::kReadout)
        problem.name(values.data(), parameter_names::line_delay(i),
                     Mat<1, 1>(1.0 / cameras_[i].size.height));
    }
  }
}

std::vector<FreeBlock> SharedBlocks::of(std::size_t camera) {
  std::vector<FreeBlock> blocks;
  for (const CameraBlock kind : kCameraBlocks) {
    const bool is_common = kind == CameraBlock::kShape || kind == CameraBlock::kLayout;
    if (cameras_[camera].model.size_of(kind) > 0)
      blocks.push_back({kind, block_of(values_[is_common ? 0 : camera][kind])});
  }
  return blocks;
}

void SharedBlocks::damp_curved_lenses(LeastSquares& problem) {
  constexpr double kStep = 5e-4;
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    const Lens& lens = cameras_[i].model.lens;
    if (!cameras_[i].model.lens_is_free || is_linear_in_shape(lens)) continue;
    VecX& values = values_[i][CameraBlock::kLens];
    const int shape = lens.size() - 4;
    problem.add_linear_residual(MatX::Identity(lens.size(), lens.size()).bottomRows(shape) / kStep,
                                -values.tail(shape) / kStep, {block_of(values)}, {{0, 0}});
  }
}

void SharedBlocks::write_back() {
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    for (const auto& [kind, values] : of(i)) cameras_[i].model.set(kind, values.data());
  }
}

}  // namespace boresight::calib
