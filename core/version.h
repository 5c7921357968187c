#pragma once

#include <string_view>

namespace boresight {

std::string_view version();

}  // namespace boresight
