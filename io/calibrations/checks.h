#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/text/yaml.h"
#include "models/rig.h"

namespace boresight::io {

// What every reader of calibrations checks. A fault is an Error about `node` or `place`.

inline constexpr int kLongestImageSide = 1 << 16;

/// What an Error blames: a YAML node or, in another kind of file, "name, line 3".
class Blamed {
 public:
  Blamed(const YamlNode& node) : node_(node) {}
  Blamed(std::string place) : place_(std::move(place)) {}

  [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const;

 private:
  std::optional<YamlNode> node_;
  std::string place_;
};

/// "1280x720". Nothing for any other text.
std::optional<ImageSize> parse_image_size(std::string_view text);

/// A lens whose parameters are all within their limits.
Lens checked_lens(const Blamed& place, std::string_view model, const VecX& parameters);

/// The same from a key for each parameter, in our order.
Lens read_keyed_lens(const YamlNode& node, std::string_view model,
                     const std::vector<std::string>& keys);

/// A 3 x 3 matrix that is a rotation up to rounding.
Mat3 checked_rotation(const Blamed& place, const Mat3& matrix);

/// A Hamilton quaternion, x y z w, that has unit length up to rounding.
Mat3 checked_quaternion(const Blamed& place, const Vec<4>& xyzw);

/// The list under `key`, if there is one, of places in a rig of `cameras`.
std::vector<int> read_overlaps(const YamlNode& node, std::string_view key, std::size_t cameras);

}  // namespace boresight::io
