#!/usr/bin/env bash
# The programs, the library and the manual work from `cmake --install` and from the .deb, away from
# the checkout.
# Usage: installed.sh BUILD_FOLDER
set -euo pipefail
build=$1
tests=$(dirname "$(dirname "$(readlink -f "$0")")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cmake --install "$build" --prefix prefix
prefix/bin/boresight --version

cpack --config "$build/CPackConfig.cmake" -B .
depends=$(dpkg-deb --field boresight_*.deb Depends)
echo "Depends: $depends"
[[ $depends == *libturbojpeg* && $depends == *libopencv-core* && $depends != *-dev* ]]
[[ $depends == *libavformat59* && $depends == *libavcodec59* && $depends == *libswscale6* ]]
# It would add over a hundred libraries to every start.
[[ $depends != *imgcodecs* ]]

dpkg-deb --extract boresight_*.deb unpacked
test -s unpacked/usr/share/doc/boresight/copyright
if ldd unpacked/usr/bin/boresight | grep -E 'Qt|videoio'; then exit 1; fi
if [[ -e $build/bin/boresight-gui ]]; then
  unpacked/usr/bin/boresight-gui --version
  desktop-file-validate unpacked/usr/share/applications/boresight.desktop
  test -s unpacked/usr/share/icons/hicolor/scalable/apps/boresight.svg
fi
unpacked/usr/bin/boresight demo -o demo
test -s demo/camchain.yaml

python3 "$tests/cli/manual.py" unpacked/usr
"$tests/api/installed.sh" "$scratch/unpacked/usr"
