#!/usr/bin/env bash
# Usage: bench/first_run.sh COMMIT SCRATCH
# The processor time of a cold `scripts/run demo` in fresh clones of HEAD and of another commit. They
# run side by side on a core each, so that whatever slows the machine slows both.
set -euo pipefail
root=$(dirname "$(readlink -f "$0")")/..
scratch=$(realpath -m "$2")

first_run() {
  local clone=$scratch/$1
  git clone --quiet "$root" "$clone"
  git -C "$clone" checkout --quiet "$1"
  env -C "$clone" "CCACHE_DIR=$clone.ccache" /usr/bin/time -f '%U %S %M' -o "$clone.time" \
    taskset --cpu-list "$2" scripts/run demo >"$clone.log" 2>&1
}

first_run "$1" 0 &
first_run HEAD 1
wait $!
paste "$scratch/$1.time" "$scratch/HEAD.time" |
  awk '{printf "%.0f s and %.1f GB before; %.0f s and %.1f GB now, which is %.2f times the time\n",
        $1 + $2, $3 / 2^20, $4 + $5, $6 / 2^20, ($4 + $5) / ($1 + $2)}'
