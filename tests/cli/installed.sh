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
[[ $depends == *libavformat[0-9]* && $depends == *libavcodec[0-9]* && $depends == *libswscale[0-9]* ]]
[[ $depends == *python3-numpy* ]]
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
PYTHONPATH=unpacked/usr/lib/python3/dist-packages /usr/bin/python3 -B -c \
  'import boresight; assert len(boresight.load("demo/camchain.yaml").cameras) == 2'

python3 "$tests/cli/manual.py" unpacked/usr
"$tests/api/installed.sh" "$scratch/unpacked/usr"
