# shellcheck shell=bash
# What the scripts share. Nothing here changes directory or writes to standard output.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

die() {
  echo "$0: $*" >&2
  exit 1
}

# Installs what is missing from the named sections of packages.txt.
install_packages() {
  # Elsewhere, CMake names whatever it cannot find.
  command -v apt-get >/dev/null || return 0
  local line section="" wanted=() missing=() installed package
  while read -r line; do
    case $line in
      "" | "#"*) ;;
      "["*) section=${line//[][]/} ;;
      *) if [[ " $* " == *" $section "* ]]; then wanted+=("$line"); fi ;;
    esac
  done <"$root/scripts/packages.txt"
  installed=$(dpkg-query --show --showformat '<${Package} ${db:Status-Status}>' "${wanted[@]}" \
    2>/dev/null || true)
  for package in "${wanted[@]}"; do
    [[ $installed == *"<$package installed>"* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      die "there is no sudo. As root, run: apt-get update && apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing ${missing[*]}" >&2
  # One source that is out of reach need not be the one with our packages.
  "${apt[@]}" update >&2 </dev/null || true
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    die "could not install these Debian 12 packages: ${missing[*]}"
}

# One job for each core, as far as there are 2 GB of memory for each.
parallel_jobs() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(awk '/^MemTotal/ { print int($2 / 2000000) }' /proc/meminfo)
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

# A build/ that is configured keeps its settings.
configure() {
  [[ ! -e $root/build/build.ninja ]] || return 0
  echo "Building Boresight. The first time takes a few minutes." >&2
  quietly cmake -S "$root" --preset release
}

build_program() (
  lock_build
  configure || exit 1
  build boresight </dev/null
)

build_wizard() (
  lock_build
  configure || exit 1
  grep -qE '^BORESIGHT_GUI:BOOL=(ON|TRUE)' "$root/build/CMakeCache.txt" ||
    quietly cmake "$root/build" -DBORESIGHT_GUI=ON || exit 1
  build boresight-gui </dev/null
)
