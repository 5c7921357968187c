# shellcheck shell=bash disable=SC2034,SC2154
# Gets the compiler and the libraries: the system's packages where they fit, and otherwise a locked
# conda-forge environment, which needs no root. Part of common.sh.

conda_home=${XDG_CACHE_HOME:-${HOME-}/.cache}/boresight

# Prints the lines of a list that stand in the named sections. Usage: listed_in FILE SECTION...
listed_in() {
  local line section=""
  while read -r line; do
    case $line in
      "" | "#"*) ;;
      "["*) section=${line//[][]/} ;;
      *) if [[ " ${*:2} " == *" $section "* ]]; then echo "$line"; fi ;;
    esac
  done <"$1"
}

missing_packages() {
  local wanted installed package
  mapfile -t wanted < <(listed_in "$root/scripts/packages.txt" "$@")
  installed=$(dpkg-query --show --showformat '<${Package} ${db:Status-Status}>' "${wanted[@]}" \
    2>/dev/null || true)
  for package in "${wanted[@]}"; do
    [[ $installed == *"<$package installed>"* ]] || echo "$package"
  done
}

# Installs what is missing from the named sections of packages.txt.
install_packages() {
  # Elsewhere, CMake names whatever it cannot find.
  command -v apt-get >/dev/null || return 0
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0

  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  local otherwise="Or set BORESIGHT_LIBRARIES=conda, to build with no root."
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      die "there is no sudo. As root, run: apt-get update && apt-get install ${missing[*]}" \
        $'\n'"$otherwise"
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing these packages with apt-get: ${missing[*]}" >&2
  # One source that is out of reach need not be the one with our packages.
  "${apt[@]}" update >&2 </dev/null || true
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    die "could not install these packages: ${missing[*]}"$'\n'"$otherwise"
}

# Whether the system's packages are new enough, and are there or can be installed.
system_fits() {
  command -v apt-get >/dev/null || return 1
  # Debian 12 and the Ubuntu after 22.04 brought Ceres 2.1 and GCC 12. The C library's version tells
  # them and their derivatives from older ones, with no need of apt's lists.
  local glibc
  glibc=$(getconf GNU_LIBC_VERSION)
  dpkg --compare-versions "${glibc#glibc }" ge 2.36 || return 1
  [[ $EUID != 0 && -n $(missing_packages "$@") ]] || return 0
  command -v sudo >/dev/null &&
    { [[ " $(id -nG) " =~ \ (sudo|admin|wheel)\  ]] || sudo -n true 2>/dev/null; }
}

# Prints "system", or the folder of the environment that build/ was configured in.
libraries_of_build() {
  local prefix
  prefix=$(sed -n 's|^CMAKE_CXX_COMPILER:[A-Z]*=\(.*/boresight/conda-[^/]*\)/bin/.*|\1|p' \
    "$root/build/CMakeCache.txt" 2>/dev/null || true)
  echo "${prefix:-system}"
}

# Prints the command that runs micromamba, a word to a line; nothing if there is none.
micromamba_command() {
  local candidate
  for candidate in micromamba "${MAMBA_EXE-}" "${HOME-}/.local/bin/micromamba"; do
    if [[ $candidate == *micromamba ]] && command -v "$candidate"; then return 0; fi
  done
  for candidate in pixi "${HOME-}/.pixi/bin/pixi"; do
    if command -v "$candidate"; then
      printf '%s\n' exec --channel conda-forge --spec micromamba micromamba
      return 0
    fi
  done
}

# Installs what is missing from the named sections of a conda list into $libraries.
install_conda_packages() {
  local list=$1 section sections=() specs tool action=create
  for section in "${@:2}"; do
    [[ -e $libraries/.has-$section ]] || sections+=("$section")
  done
  ((${#sections[@]} > 0)) || return 0
  mapfile -t specs < <(listed_in "$list" "${sections[@]}" | sed "s/linux-64/linux-$(conda_cpu)/")
  mapfile -t tool < <(micromamba_command)
  cat >&2 <<END
Boresight will be built with a compiler and libraries from conda-forge, which need no root.
${#specs[@]} packages from $list will be installed in $libraries.
That downloads up to 0.9 GB, and takes up to 5 GB. To undo it, delete $conda_home.
END
  ((${#tool[@]} > 0)) ||
    die "that needs micromamba or pixi, and neither is installed. micromamba is one file, and needs" \
      $'no root:\n  "${SHELL}" <(curl -L micro.mamba.pm/install.sh)\nThen run this again. To use' \
      "libraries that you installed yourself, set BORESIGHT_LIBRARIES=system."
  [[ ! -e $libraries/.has-build ]] || action=install
  [[ $action == install ]] || rm -rf "$libraries"
  "${tool[@]}" "$action" --yes --root-prefix "${MAMBA_ROOT_PREFIX:-$conda_home/micromamba}" \
    --prefix "$libraries" --override-channels --channel conda-forge "${specs[@]}" >&2 </dev/null ||
    die "could not install them. Check the network and the disk's room, and run this again."
  for section in "${sections[@]}"; do touch "$libraries/.has-$section"; done
}

conda_cpu() {
  uname -m | sed s/x86_64/64/
}

use_conda() {
  local list
  list=$root/scripts/conda/linux-$(conda_cpu).lock
  [[ -e $list ]] || list=$root/scripts/conda/packages.txt
  libraries=$conda_home/conda-$(sha256sum <"$list" | cut -c1-8)
  [[ $libraries != *[[:space:]]* ]] ||
    die "conda's compiler cannot run from $conda_home. Set XDG_CACHE_HOME to a path with no space."
  (
    mkdir -p "$conda_home" || die "cannot write to $conda_home; set XDG_CACHE_HOME to another folder"
    exec 8>"$conda_home/.lock"
    flock 8
    install_conda_packages "$list" "$@"
  ) || exit 1
  python=$libraries/bin/python
  export PATH=$libraries/bin:$PATH CC=$libraries/bin/gcc CXX=$libraries/bin/g++
  export CMAKE_PREFIX_PATH=$libraries PKG_CONFIG_PATH=$libraries/lib/pkgconfig
  export PKG_CONFIG_LIBDIR=$libraries/share/pkgconfig PYTHONNOUSERSITE=1
  # An RPATH, unlike a RUNPATH, goes before the LD_LIBRARY_PATH that ROS sets.
  export LDFLAGS="-Wl,--disable-new-dtags,-rpath,$libraries/lib -L$libraries/lib"
  unset LD_LIBRARY_PATH PYTHONPATH PYTHONHOME CFLAGS CXXFLAGS CPPFLAGS CPATH LIBRARY_PATH
}

# Makes the named sections available. Sets $libraries as libraries_of_build prints it, and $python.
use_libraries() {
  local kind=${BORESIGHT_LIBRARIES-}
  if [[ -z $kind ]]; then
    kind=conda
    if [[ $(libraries_of_build) == system ]] && system_fits "$@"; then kind=system; fi
    # Someone who has configured it with libraries of their own knows better.
    if [[ -e $root/build/build.ninja && $(libraries_of_build) == system ]]; then kind=system; fi
  fi
  case $kind in
    conda) use_conda "$@" ;;
    system)
      install_packages "$@"
      libraries=system
      python=$(PATH=/usr/bin:$PATH command -v python3 || true)
      ;;
    *) die "BORESIGHT_LIBRARIES may be 'system' or 'conda', and is '$kind'" ;;
  esac
}

# The linters' verdicts differ between versions, and the project follows those of Debian 12.
is_reference_system() {
  [[ $libraries == system ]] && grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release
}
