#!/usr/bin/env bash
# Runs the tests of `core` without QGIS, on the oldest or the newest libraries that pyproject.toml claims.
set -euo pipefail
cd "$(dirname "$0")/.."
which="$1" python="$2"
case "$which" in
oldest) libraries=(numpy==1.21.0 scipy==1.7.0 pandas==1.5.0 matplotlib==3.5.0 numba==0.56.4 SALib==1.4.5) ;;
newest) libraries=(numpy scipy pandas matplotlib numba SALib) ;;
esac
venv="build/core-$which"
"$python" -m venv "$venv"
"$venv/bin/python" -m pip install -q --upgrade "${libraries[@]}" pytest emcee
"$venv/bin/python" -m pip install -q --no-deps --force-reinstall .
"$venv/bin/python" -V
"$venv/bin/python" -m pip list 2>/dev/null | grep -iE '^(numpy|scipy|pandas|matplotlib|numba) '
"$venv/bin/pytest" test/core -o addopts="--import-mode=importlib -ra" -q "${@:3}"
