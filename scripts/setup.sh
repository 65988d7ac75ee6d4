#!/usr/bin/env bash
# Installs what is missing on Debian or Ubuntu: QGIS from apt, the development tools in .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
for package in qgis qgis-providers python3-qgis python3-gdal python3-numpy python3-scipy python3-pandas \
    python3-matplotlib python3-venv make fonts-dejavu-core; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
if [ "${#missing[@]}" -gt 0 ]; then
    echo "Fluxscape will now install these system packages with apt: ${missing[*]}"
    as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

# The stamp holds the folder too, because a venv that was moved or copied points at its old home.
stamp="$PWD $(cksum <requirements-dev.txt)"
if [ "$(cat .venv/stamp 2>/dev/null)" != "$stamp" ]; then
    echo "Setting up .venv"
    rm -rf .venv
    # QGIS belongs to the system Python, which need not be the python3 on PATH.
    /usr/bin/python3 -m venv --system-site-packages .venv
    # QGIS's users have the system's libraries, and its GDAL is built against that NumPy, so pip must not replace them.
    for library in numpy scipy pandas matplotlib; do
        .venv/bin/python -c "import $library as it; print('$library==' + it.__version__.split('+')[0])"
    done >.venv/constraints.txt
    .venv/bin/python -m pip install -q -c .venv/constraints.txt -r requirements-dev.txt
    # The checkout is the package `fluxscape`, whatever its folder is called.
    mkdir .venv/plugins
    ln -s ../.. .venv/plugins/fluxscape
    echo "$PWD/.venv/plugins" >"$(.venv/bin/python -c 'import site; print(site.getsitepackages()[0])')/fluxscape.pth"
    # Makes the profile now, so that tests running side by side do not race to it.
    bash scripts/qgis_process.sh --version >/dev/null 2>&1 || true
    echo "$stamp" >.venv/stamp
fi
