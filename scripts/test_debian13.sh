#!/usr/bin/env bash
# Runs the tests on Debian 13's QGIS 3.40, in a system that debootstrap installs under build/. Needs root.
set -euo pipefail
cd "$(dirname "$0")/.."
root="$PWD/build/debian13"

[ "$(id -u)" -eq 0 ] || { echo "This installs Debian 13 in $root, which needs root." >&2; exit 1; }
if [ ! -e "$root/installed" ]; then
    if ! command -v debootstrap >/dev/null; then
        echo "Fluxscape will now install debootstrap with apt."
        apt-get update -qq && apt-get install -y -qq debootstrap
    fi
    debootstrap --variant=minbase --include=ca-certificates trixie "$root" >/dev/null
    touch "$root/installed"
fi
# The new system reaches packages the way this one does.
for file in /etc/resolv.conf /etc/hosts /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    [ ! -e "$file" ] || cp -L "$file" "$root$file"
done

# A copy, so that its .venv does not replace this checkout's.
mkdir -p "$root/src/fluxscape"
find "$root/src/fluxscape" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$root/src/fluxscape"
[ ! -d ../shared/data ] || [ -d "$root/src/shared" ] || { mkdir "$root/src/shared"; cp -rL ../shared/data "$root/src/shared"; }

# The mounts belong to this command alone and end with it.
unshare --mount bash -euc '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    exec chroot "$0" env HOME=/root LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin bash -c "
        cd /src/fluxscape && bash scripts/setup.sh >/tmp/setup.log && exec make test \"\$@\"" -- "$@"
' "$root" "$@"
