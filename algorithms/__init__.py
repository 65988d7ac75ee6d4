"""The Processing algorithms. Each imports the science only when it runs, so that QGIS starts quickly."""
