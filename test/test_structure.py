import ast
import configparser
import importlib.util

from builders import ROOT

import fluxscape

_LAYERS = ("inputs", "processes", "models", "engine", "upscaling", "analysis", "reports")


def imports_of(path):
    package = ".".join(("fluxscape", *path.relative_to(ROOT).parts[:-1]))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield importlib.util.resolve_name("." * node.level + (node.module or ""), package)


def test_imports_run_one_way():
    for path in (ROOT / "core").rglob("*.py"):
        later = _LAYERS[_LAYERS.index(own) + 1 :] if (own := path.relative_to(ROOT).parts[1]) in _LAYERS else ()
        forbidden = ("qgis", "PyQt", "fluxscape.algorithms", *(f"fluxscape.core.{layer}" for layer in later))
        assert not [name for name in imports_of(path) if name.startswith(forbidden)], path


def test_the_plugin_and_the_package_have_one_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == fluxscape.__version__


def test_the_reference_pages_are_current(qgis_app):
    from fluxscape.scripts import reference

    for page in (reference.algorithms, reference.tables):
        assert (ROOT / "docs" / f"{page.__name__}.md").read_text(encoding="utf-8") == page(), "run make reference"
