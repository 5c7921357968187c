#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "io/text/yaml.h"
#include "models/rig.h"

namespace boresight {

// What every reader of calibrations checks. A fault is an Error about `node`.

/// A lens whose parameters are all within their limits.
Lens checked_lens(const YamlNode& node, std::string_view model, const VecX& parameters);

/// The list under `key`, if there is one, of places in a rig of `cameras`.
std::vector<int> read_overlaps(const YamlNode& node, std::string_view key, std::size_t cameras);

}  // namespace boresight
