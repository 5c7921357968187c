#pragma once

#include "calib/data/result.h"
#include "report/markup.h"

namespace boresight::report {

/// How the board departs from its drawing, out of its plane and within it.
Markup board_panels(std::span<const Vec3> points, const calib::BoardFit& fit,
                    const std::string& unit);

}  // namespace boresight::report
