#!/usr/bin/env bash
# Walks through the real QGIS desktop under Xvfb, with a clean profile: `make desktop`. Screenshots go to build/desktop.
set -euo pipefail
cd "$(dirname "$0")/../.."
if ! command -v xvfb-run >/dev/null; then
    echo "This needs Xvfb: apt install xvfb xauth" >&2
    exit 1
fi
export WALKTHROUGH="$PWD/build/desktop"
rm -rf "$WALKTHROUGH"
mkdir -p "$WALKTHROUGH/profiles/default/QGIS"
python3 scripts/package.py zip >/dev/null
printf '[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n' \
    >"$WALKTHROUGH/profiles/default/QGIS/QGIS3.ini"
env -u QT_QPA_PLATFORM timeout 900 xvfb-run -a -s "-screen 0 1500x920x24" \
    qgis --nologo --noversioncheck --profiles-path "$WALKTHROUGH" --code test/desktop/walkthrough.py >"$WALKTHROUGH/qgis.log" 2>&1 || true
cat "$WALKTHROUGH/log.txt"
grep -qx finished "$WALKTHROUGH/log.txt"
