PYTHON := .venv/bin/python
RUN := bash scripts/qgis_process.sh run
ENGINE ?= auto
export QT_QPA_PLATFORM := offscreen

.PHONY: demo test validate bench fit reference setup

demo: setup
	rm -rf demo
	$(RUN) fluxscape:example -- OUTPUT=demo
	$(RUN) fluxscape:landunits -- SOIL_MAP=demo/soil_map.gpkg SOIL_FIELD=soil \
		LAND_USE_MAP=demo/land_use_map.gpkg LAND_USE_FIELD=land_use OUTPUT=demo/land_units.gpkg
	$(RUN) fluxscape:extrapolate -- LAND_UNITS=demo/land_units.gpkg SOILS=demo/soils.csv \
		CORRELATIONS=demo/correlations.csv MANAGEMENT=demo/management.csv WEATHER=demo/weather.csv \
		ENGINE=$(ENGINE) OUTPUT=demo/flux.gpkg SUMMARY=demo/summary.csv REPORT=demo/report.html
	$(PYTHON) scripts/demo_map.py demo
	@echo "The map and weather are illustrative. See demo/example.qgz, demo/flux.png and demo/report.html."

test: setup
	$(PYTHON) -m pytest

validate: setup
	PYTHONPATH=test $(PYTHON) test/validation/validate.py

bench: setup
	PYTHONPATH=test $(PYTHON) test/benchmarks/bench.py

fit: setup
	$(PYTHON) test/validation/fit.py dndc

reference: setup
	$(PYTHON) scripts/reference.py

setup:
	@bash scripts/setup.sh
