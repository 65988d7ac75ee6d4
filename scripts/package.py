"""Builds the plugin's ZIP (`make package`) and installs it in a QGIS profile (`make install`). Needs only Python."""

from __future__ import annotations

import argparse
import configparser
import io
import os
import re
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_FILES = ("__init__.py", "plugin.py", "LICENSE", "README.md")
_FOLDERS = ("algorithms", "core", "resources", "docs")
_KINDS = (".py", ".json", ".csv", ".svg", ".model3", ".qm", ".md", ".png")
_URL, _EMAIL = r"https://[^\s/]+\.[^\s/]+\S*", r"[^\s@]+@[^\s@]+\.[^\s@]+"
_CONTACTS = {"repository": _URL, "tracker": _URL, "email": _EMAIL}


def metadata(contacts: dict[str, str]) -> configparser.ConfigParser:
    read = configparser.ConfigParser(interpolation=None)
    read.optionxform = str  # type: ignore[assignment, method-assign]
    read.read(ROOT / "metadata.txt", encoding="utf-8")
    for name, value in contacts.items():
        if not re.fullmatch(_CONTACTS[name], value):
            raise SystemExit(f"{name.upper()} is '{value}', not {'an address' if name == 'email' else 'an https URL'}.")
        read["general"][name] = value.replace("%", "%%")
    if "repository" in contacts:
        read["general"]["homepage"] = read["general"]["repository"]
    return read


def build(folder: Path, contacts: dict[str, str]) -> Path:
    about, text = metadata(contacts), io.StringIO()
    about.write(text, space_around_delimiters=False)
    files = [ROOT / name for name in _FILES]
    files += sorted(path for name in _FOLDERS for path in (ROOT / name).rglob("*") if path.suffix in _KINDS)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"fluxscape-{about['general']['version']}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in files:
            archive.write(file, f"fluxscape/{file.relative_to(ROOT).as_posix()}")
        entry = zipfile.ZipInfo("fluxscape/metadata.txt", archive.infolist()[0].date_time)
        entry.external_attr = 0o100644 << 16
        archive.writestr(entry, text.getvalue())
    return path


def profile_folder(profile: str, qgis: str) -> Path:
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return Path(custom) / "profiles" / profile
    data = {
        "win32": os.environ.get("APPDATA"),
        "darwin": Path.home() / "Library" / "Application Support",
    }.get(sys.platform, os.environ.get("XDG_DATA_HOME"))
    return Path(data or Path.home() / ".local" / "share") / "QGIS" / f"QGIS{qgis}" / "profiles" / profile


def install(profile: Path) -> Path:
    target = profile / "python" / "plugins" / "fluxscape"
    if target.is_symlink() or (target / ".git").exists():
        raise SystemExit(f"{target} is a link or a checkout. Remove it first, or keep using it.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        shutil.unpack_archive(build(Path(scratch), {}), scratch)
        if target.exists():
            target.rename(Path(scratch) / "earlier")
        (Path(scratch) / "fluxscape").rename(target)
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=("zip", "install"))
    for name, default in {**dict.fromkeys(_CONTACTS, ""), "profile": "default", "qgis": "3"}.items():
        parser.add_argument(f"--{name}", default=default)
    given = vars(parser.parse_args())
    if given["action"] == "install":
        target = install(profile_folder(given["profile"], given["qgis"]))
        print(f"Installed in {target}.")
        print(
            "Tick Fluxscape under Plugins > Manage and Install Plugins, or run: qgis_process plugins enable fluxscape"
        )
        return
    print(build(ROOT / "build", {name: given[name] for name in _CONTACTS if given[name]}))
    if missing := [name.upper() for name in _CONTACTS if not given[name]]:
        print(f"It installs from ZIP. The QGIS plugin repository also needs {', '.join(missing)}.")


if __name__ == "__main__":
    main()
