#!/usr/bin/env bash
# Usage: bench/containers.sh MAV0 TARGET.yaml SCRATCH
# Writes a recording as each kind of bag, once and ten times as long. Says whether each calibrates
# as the folder does, and how the time and memory of `inspect` grow. MCAP needs npm's @mcap/core on
# NODE_PATH, and the zstd program.
set -euo pipefail
root=$(dirname "$(readlink -f "$0")")/..
program=$root/build/bin/boresight
folder=$1 target=$2 scratch=$3

# Prints seconds and peak kilobytes.
measure() {
  { /usr/bin/time -f '%e %M' "$program" inspect "$1" >/dev/null; } 2>&1
}

"$program" calibrate "$folder" --target "$target" -o "$scratch/folder" >/dev/null
for kind in none.bag lz4.bag none.db3 none.mcap zstd.mcap; do
  for repeats in 1 10; do
    /usr/bin/python3 -B "$root/tests/io/bags/folder_to_bag.py" "$folder" \
      "$scratch/$repeats-$kind" "${kind%.*}" $repeats
  done
  "$program" calibrate "$scratch/1-$kind" --target "$target" -o "$scratch/bag" >/dev/null
  same=differs
  if cmp -s "$scratch"/{folder,bag}/camchain.yaml; then same=same; fi
  echo "$kind $same $(measure "$scratch/1-$kind") $(measure "$scratch/10-$kind")" |
    awk '{printf "%-10s %s; %.2f s to %.2f s (x %.1f); %.1f MB to %.1f MB\n",
          $1, $2, $3, $5, $5 / $3, $4 / 1024, $6 / 1024}'
  rm "$scratch"/{1,10}-"$kind"
done
