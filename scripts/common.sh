# shellcheck shell=bash
# What the scripts share. Nothing here changes directory or writes to standard output.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

die() {
  echo "$0: $*" >&2
  exit 1
}

# shellcheck source=scripts/libraries.sh
source "$root/scripts/libraries.sh"

# One job for each core, as far as there are 3 GB of memory for each.
parallel_jobs() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(awk '/^MemTotal/ { print int(($2 + 1000000) / 3000000) }' /proc/meminfo)
  echo $((by_memory < 1 ? 1 : by_memory < cores ? by_memory : cores))
}

# Runs a command, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || {
    echo "$output" >&2
    return 1
  }
}

# Holds build/ until the calling shell ends, so that two scripts do not build in it at once.
lock_build() {
  mkdir -p "$root/build" || die "cannot write to $root"
  exec 9>"$root/build/.lock"
  flock 9
}

# Builds the named target in build/. Says nothing if there is nothing to do.
build() {
  local plan
  plan=$(ninja -C "$root/build" -n "$1" 2>&1 || true)
  [[ $plan == *"no work to do"* ]] || ninja -C "$root/build" -j "$(parallel_jobs)" "$1" >&2
}

# Configures build/ by a preset, unless it is configured for these libraries: it then keeps its
# settings.
configure() {
  if [[ -e $root/build/build.ninja && $(libraries_of_build) == "$libraries" ]]; then return 0; fi
  echo "Building Boresight. The first time takes about eight minutes of processor time," \
    "shared among the cores." >&2
  quietly cmake -S "$root" --preset "$1" --fresh "-DPython_EXECUTABLE=$python"
}

build_program() (
  lock_build
  configure release || exit 1
  build products </dev/null
)

build_wizard() (
  lock_build
  configure release || exit 1
  grep -qE '^BORESIGHT_GUI:BOOL=(ON|TRUE)' "$root/build/CMakeCache.txt" ||
    quietly cmake "$root/build" -DBORESIGHT_GUI=ON || exit 1
  build boresight-gui </dev/null
)
