"""What the algorithms need of QGIS: parameters, tables, geometry, outputs and styles."""
