#!/usr/bin/env bash
# The program works from `cmake --install` and from the .deb, away from the checkout.
# Usage: installed.sh BUILD_FOLDER
set -euo pipefail
build=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cmake --install "$build" --prefix prefix
prefix/bin/boresight --version

cpack --config "$build/CPackConfig.cmake" -B .
depends=$(dpkg-deb --field boresight_*.deb Depends)
echo "Depends: $depends"
[[ $depends == *libturbojpeg* && $depends == *libopencv-core* && $depends != *-dev* ]]
# It would add over a hundred libraries to every start.
[[ $depends != *imgcodecs* ]]

dpkg-deb --extract boresight_*.deb unpacked
test -s unpacked/usr/share/doc/boresight/copyright
unpacked/usr/bin/boresight demo -o demo
test -s demo/camchain.yaml
