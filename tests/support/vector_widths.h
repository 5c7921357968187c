#pragma once

#include <gtest/gtest.h>

#include "math/vectors.h"

namespace boresight {

/// Runs a check with each width of vector that this processor has.
template <class Check>
void at_each_vector_width(const Check& check) {
  const int widest = vector_bytes;
  for (int bytes = 16; bytes <= widest; bytes *= 2) {
    SCOPED_TRACE(testing::Message() << bytes << " bytes");
    vector_bytes = bytes;
    check();
  }
}

}  // namespace boresight
