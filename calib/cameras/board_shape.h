#pragma once

#include <memory>

#include "targets/board_set.h"

namespace boresight::calib {

/// The ways in which a printed board departs from its drawing: it bows and twists, the printer
/// stretches and shears it, evenly or more at one end, and ink or blur makes tags grow. A few
/// tenths of a millimetre of these move the principal point by pixels. The overall scale is not
/// among them.
///
/// Rows 3 i to 3 i + 2 move corner i, in metres. Each column is one way, of the size that an
/// ordinary board shows, so its coefficient has a prior sigma of 1. Ways that would depend on which
/// way round a symmetric board is numbered are left out. Each board has columns of its own.
std::shared_ptr<const MatX> board_modes(const targets::BoardSet& boards);

}  // namespace boresight::calib
