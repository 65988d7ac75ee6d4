"""Runs inside the QGIS desktop, and uses the plugin as a new user would."""

import os
import sys
import time
import traceback
from functools import partial
from pathlib import Path

import processing
import pyplugin_installer
from processing.core.ProcessingResults import resultsList
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTreeView

FOLDER = Path(os.environ["WALKTHROUGH"])
registry, project, window = QgsApplication.processingRegistry(), QgsProject.instance(), utils.iface.mainWindow()


def say(text):
    with open(FOLDER / "log.txt", "a") as log:
        print(text, file=log)


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def until(condition):
    start = time.monotonic()
    while not condition():
        assert time.monotonic() - start < 400
        pause(0.05)
    return time.monotonic() - start


def picture(widget, name):
    pause(0.3)
    widget.grab().save(str(FOLDER / f"{name}.png"))


def dialog_of(name, **parameters):
    dialog = processing.createAlgorithmDialog(f"fluxscape:{name}", parameters)
    dialog.resize(1000, 860)
    dialog.show()
    return dialog


def run(name, **parameters):
    """Presses Run, and waits until the dialog takes input again."""
    dialog = dialog_of(name, **parameters)
    dialog.runButton().click()
    seconds = until(lambda: dialog.wasExecuted() and dialog.runButton().isEnabled())
    dialog.showLog()
    picture(dialog, f"ran_{name}")
    results = dialog.results()
    assert results, name
    dialog.close()
    say(f"{name} ran in {seconds:.0f} s")
    return results


def layer(start):
    return next(each for each in project.mapLayers().values() if each.name().startswith(start))


def install():
    window.setGeometry(0, 0, 1500, 920)
    pyplugin_installer.instance().installFromZipFile(str(next(FOLDER.parent.glob("fluxscape-*.zip"))))
    assert str(FOLDER) in sys.modules["fluxscape"].__file__
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", "ProcessingToolbox"))


def unfold_the_toolbox():
    tree = window.findChild(QDockWidget, "ProcessingToolbox").findChild(QTreeView)
    rows = [tree.model().index(row, 0) for row in range(tree.model().rowCount())]
    for row in rows:
        tree.setRowHidden(row.row(), row.parent(), row.data() != "Fluxscape")
    tree.expandAll()


def open_every_dialog():
    algorithms = registry.providerById("fluxscape").algorithms()
    for algorithm in algorithms:
        dialog = dialog_of(algorithm.name())
        picture(dialog, f"dialog_{algorithm.name()}")
        dialog.close()
    say(f"{len(algorithms)} dialogs opened")


def run_the_example():
    utils.iface.addProject(run("example", OUTPUT=str(FOLDER / "example"))["PROJECT"])
    open_every_dialog()
    maps = {"SOIL_MAP": layer("Soil map").id(), "LAND_USE_MAP": layer("Land use (").id()}
    run("landunits", **maps, SOIL_FIELD="soil", LAND_USE_FIELD="land_use")
    names = {"SOILS": "Soils", "MANAGEMENT": "Management", "WEATHER": "Weather (", "CORRELATIONS": "Correlations"}
    tables = {name: layer(title).id() for name, title in {**names, "LAND_UNITS": "Land units"}.items()}
    tables["MANAGEMENT"] = project.mapLayersByName("Management")[0].id()

    dialog, before = dialog_of("extrapolate", **tables, SAMPLES=2000), len(project.mapLayers())
    dialog.runButton().click()
    pause(12)
    dialog.cancelButton().click()
    say(f"cancelled in {until(dialog.runButton().isEnabled):.1f} s")
    picture(dialog, "cancelled")
    dialog.close()
    assert len(project.mapLayers()) == before

    run("extrapolate", **tables)
    flux = layer("N2O flux")
    assert flux.renderer().type() == "graduatedSymbol"
    assert flux.mapTipTemplate()
    assert "kg N2O-N" in flux.attributeAlias(flux.fields().indexOf("n2o_mean"))
    assert Path(resultsList.getResults()[-1].filename).exists()
    for node in project.layerTreeRoot().children():
        node.setExpanded(node.name() == flux.name())
    utils.iface.messageBar().clearWidgets()
    utils.iface.mapCanvas().zoomToFullExtent()
    unfold_the_toolbox()
    pause(3)
    picture(window, "desktop")
    return {**maps, **tables}


def run_a_chain(inputs):
    outputs = {"extrapolate:OUTPUT": "TEMPORARY_OUTPUT"}
    before = set(project.mapLayers())
    run("mapstoflux", **inputs, SOIL_FIELD="soil", LAND_USE_FIELD="land_use", MODEL="tier1", **outputs)
    new = {each.name(): each for key, each in project.mapLayers().items() if key not in before}
    assert new["N2O flux"].renderer().type() == "graduatedSymbol", new


def run_a_batch(inputs):
    dialog = BatchAlgorithmDialog(registry.createAlgorithmById("fluxscape:extrapolate"), window)
    dialog.resize(1400, 500)
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    for row, scenario in enumerate(("ACT", "ALT-II")):
        values = {**inputs, "MODEL": "tier1", "SCENARIO": scenario, "OUTPUT": str(FOLDER / f"{scenario}.gpkg")}
        for name, column in panel.parameter_to_column.items():
            if name in values and dialog.algorithm().parameterDefinition(name).isDestination():
                panel.tblParameters.cellWidget(row + 1, column).setValue(values[name])
            elif name in values:
                panel.wrappers[row][column].setParameterValue(values[name], processing.createContext())
    picture(dialog, "batch")
    dialog.runButton().click()
    until(dialog.runButton().isEnabled)
    picture(dialog, "ran_batch")
    assert all((FOLDER / f"{scenario}.gpkg").exists() for scenario in ("ACT", "ALT-II"))
    dialog.close()
    say("a batch of two ran")


def unload():
    pause(1)
    assert utils.unloadPlugin("fluxscape")
    assert registry.providerById("fluxscape") is None
    assert not [name for name in sys.modules if name.startswith("fluxscape")]
    utils.loadPlugin("fluxscape")
    assert utils.startPlugin("fluxscape")
    assert registry.algorithmById("fluxscape:mapstoflux").canExecute()[0]
    say("unloaded and loaded again")


def stop_at_a_question(seen):
    seen.append(QApplication.activeModalWidget())
    if (box := seen[-1]) and seen[-3:] == [box] * 3:
        picture(box, "unexpected")
        say("QGIS is waiting for an answer")
        os._exit(1)


def walk():
    try:
        install()
        inputs = run_the_example()
        run_a_chain(inputs)
        run_a_batch(inputs)
        unload()
        say("finished")
    except BaseException:
        say(traceback.format_exc())
    os._exit(0)


watch = QTimer(interval=5000, timeout=partial(stop_at_a_question, []))
watch.start()
QTimer.singleShot(1000, walk)
