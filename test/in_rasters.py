"""Making and reading rasters in tests, with GDAL alone."""

import numpy as np
import pandas as pd
from in_qgis import process, rows_of
from osgeo import gdal, osr
from qgis.core import QgsRasterLayer

UTM, HECTARE_CELLS = "EPSG:32633", (500_000, 100, 0, 5_500_000, 0, -100)
TEMPORARY = "TEMPORARY_OUTPUT"


def raster(path, values, crs=UTM, affine=HECTARE_CELLS, no_data=0, kind=gdal.GDT_Int16):
    values = np.asarray(values, float)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *values.shape[::-1], 1, kind)
    dataset.SetGeoTransform(affine)
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetSpatialRef(reference)
    if no_data is not None:
        dataset.GetRasterBand(1).SetNoDataValue(no_data)
    dataset.GetRasterBand(1).WriteRaster(0, 0, *values.shape[::-1], values.tobytes(), buf_type=gdal.GDT_Float64)
    return str(path)


def cells_of(path, band=1):
    """NaN where there is no data."""
    dataset = gdal.Open(str(path))
    read = dataset.GetRasterBand(band)
    values = np.frombuffer(read.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(read.YSize, read.XSize)
    return np.where(values == read.GetNoDataValue(), np.nan, values)


def table_file(path, rows):
    pd.DataFrame(rows).to_csv(path, index=False)
    return str(path)


def cohorts(algorithm="cohorts", **parameters):
    """The table, and all results."""
    results = process(algorithm, {"OUTPUT": "memory:", "RASTER": TEMPORARY, **parameters})
    return rows_of(results["OUTPUT"]), results


def on_cells(units, results, column):
    """A column of the cohorts, put back on the grid."""
    ids = cells_of(results["RASTER"])
    return (
        units.set_index("unit_id")[column]
        .astype(object)
        .reindex(ids.ravel(), fill_value="")
        .to_numpy()
        .reshape(ids.shape)
    )


def cell_centres(path, crs):
    """By PROJ, cell by cell."""
    dataset, target = gdal.Open(str(path)), osr.SpatialReference()
    target.SetFromUserInput(crs)
    target.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    affine, cells = dataset.GetGeoTransform(), np.ndindex(dataset.RasterYSize, dataset.RasterXSize)
    points = [gdal.ApplyGeoTransform(affine, column + 0.5, row + 0.5) for row, column in cells]
    moved = osr.CoordinateTransformation(dataset.GetSpatialRef(), target).TransformPoints(points)
    return np.array(moved).T[:2].reshape(2, dataset.RasterYSize, -1)


def legend_of(path):
    """The labels that QGIS shows when the file is opened."""
    layer = QgsRasterLayer(str(path))
    return [label for label, _ in layer.renderer().legendSymbologyItems()]
