#include "core/version.h"

namespace boresight {

std::string_view version() {
  return BORESIGHT_VERSION;
}

}  // namespace boresight
