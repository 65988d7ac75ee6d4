"""The science, free of QGIS."""
