#!/usr/bin/env bash
# Usage: bench/video.sh IMAGES TARGET.yaml SCRATCH [X264_PRESET]
# Makes a minute of 4K H.264 at 60 Hz from a folder of 1,000 or more PNG images of a board, and times
# `calibrate` on it against FFmpeg's decoding alone. The quickest preset is the hardest test.
set -euo pipefail
program=$(dirname "$(readlink -f "$0")")/../build/bin/boresight
images=$1 target=$2 scratch=$3 preset=${4:-ultrafast}
video=$scratch/$preset.mp4

# Prints seconds and peak kilobytes.
measure() {
  /usr/bin/time -f '%e %M' -o "$scratch/time" "$@" >/dev/null
  cat "$scratch/time"
}

mkdir -p "$scratch"
if [[ ! -e $video ]]; then
  ffmpeg -v error -y -framerate 60 -pattern_type glob -i "$images/*.png" -frames:v 900 \
    -vf 'scale=-2:2160,pad=3840:2160:-1:0:gray' -pix_fmt yuv420p -preset "$preset" "$scratch/part.mp4"
  ffmpeg -v error -stream_loop 3 -i "$scratch/part.mp4" -c copy "$video"
fi
echo "$(measure ffmpeg -v error -i "$video" -f null -)" \
  "$(measure "$program" calibrate "$video" --target "$target" -o "$scratch/out")" |
  awk '{printf "FFmpeg takes %.1f s, and calibrate %.2f times that, with %.0f MB\n", $1, $3 / $1, $4 / 1024}'
