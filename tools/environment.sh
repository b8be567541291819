# Installs what the repository's commands need. Sourced with $root set to the checkout.

# Outside the checkout, because a checkout may itself be QGIS's plugin folder.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/geothermal-explorer
venv=$cache/venv

qgis_packages=(
  qgis python3-qgis qgis-providers python3-gdal python3-numpy python3-scipy python3-shapely
  python3-pyproj python3-rasterio python3-matplotlib python3-pyqtgraph fonts-dejavu-core
)
test_packages=(python3-venv git xvfb xauth poppler-utils)

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
  local package missing=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed for you. Needed: $*" >&2
    return
  fi
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}" >&2
  # One unreachable third-party source must not stop the install.
  as_root apt-get update -qq >&2 || true
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_qgis() {
  need_packages "${qgis_packages[@]}"
}

# need_venv FOLDER REQUIREMENTS [venv options]: rebuilt whenever the list or Python changes.
need_venv() {
  local folder=$1 requirements=$2 wanted
  shift 2
  wanted=$(/usr/bin/python3 --version && cat "$requirements")
  [ "$(cat "$folder/installed" 2>/dev/null)" != "$wanted" ] || return 0
  /usr/bin/python3 -m venv --clear "$@" "$folder"
  "$folder/bin/python" -m pip install --quiet -r "$requirements" >&2
  echo "$wanted" >"$folder/installed"
}

need_tools() {
  need_packages "${qgis_packages[@]}" "${test_packages[@]}"
  # QGIS and its numpy belong to the system's Python; pip must not replace them.
  need_venv "$venv" "$root/tools/requirements.txt" --system-site-packages
}
