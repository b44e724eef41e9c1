# Shared by the scripts in this folder. All of its output goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build="$root/build"

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) && return
  echo "$output" >&2
  return 1
}

# Installs the missing packages of the given groups in scripts/packages.
install_packages() {
  local package group missing=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian; make sure that the libraries in scripts/packages are installed." >&2
    return
  fi
  while read -r package group; do
    [[ " $* " == *" $group "* ]] || continue
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done <"$root/scripts/packages"
  ((${#missing[@]})) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    quietly "${as_root[@]}" apt-get update -qq
  quietly "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Configures build/ with the given options. A folder that exists keeps its generator.
configure() {
  local generator=(-G Ninja)
  [[ -f $build/CMakeCache.txt ]] && generator=()
  cmake -S "$root" -B "$build" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
}

build_targets() {
  cmake --build "$build" --parallel "$(nproc)" --target "$@" </dev/null | { grep --line-buffered -v '^ninja: no work\|Re-checking globbed' || true; } >&2
}
