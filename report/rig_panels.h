#pragma once

#include "models/rig.h"
#include "report/markup.h"

namespace boresight {

/// The sensors with their axes, to scale, seen from above and from behind the first camera.
Markup rig_panels(const Rig& rig);

}  // namespace boresight
