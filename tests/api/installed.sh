#!/usr/bin/env bash
# The installed example builds against the installed library, and finds the right pixel.
# Usage: installed.sh PREFIX
set -euo pipefail
prefix=$1
here=$(dirname "$(readlink -f "$0")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cmake -S "$prefix/share/doc/boresight/examples" -B "$scratch" -G Ninja \
  -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_NO_SYSTEM_FROM_IMPORTED=ON \
  -DCMAKE_CXX_FLAGS="-Wall -Wextra -Wpedantic -Wshadow -Werror ${CXXFLAGS:-}"
cmake --build "$scratch"
# In the IMU's frame, a point on the optical axis.
"$scratch/project_point" "$here/../io/samples/calibration-v1.yaml" -0.02 -0.065 2 |
  grep -E '^front pixel 365.5000 249.5000 ray .* 1.000000 timeshift 0.007000$'

library=$(find "$prefix" -name libboresight.so.1)
[[ $(find "$prefix/include" -type f) == "$prefix/include/boresight/calibration.h" ]]
needed=$(readelf --dynamic "$library" | grep NEEDED)
echo "$needed"
[[ $needed != *opencv* && $needed != *ceres* && $needed != *hpdf* ]]
# Programs that were linked to an earlier version need every line of this list.
nm --dynamic --defined-only --demangle --just-symbols --without-symbol-versions "$library" |
  LC_ALL=C sort --unique | diff "$here/symbols.txt" -
