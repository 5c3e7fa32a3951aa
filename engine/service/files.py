"""A scenario's tables and a result's files, as the pages edit, take in and hand out."""

from engine.audits import audit_files
from engine.files.build import TABLES
from engine.files.choices import IGNORE
from engine.files.driver_sheets import driver_sheets
from engine.files.editing import (
    Row,
    origin_cells,
    records,
    with_origin,
    with_records,
    with_setting,
    with_sites,
    with_typed_setting,
)
from engine.files.geojson import can_map, routes_geojson
from engine.files.product_editing import product_ids, with_every_store, with_pairs, with_products
from engine.files.reading import load, samples
from engine.files.report import ColumnReport, TableReport
from engine.files.roads.binary import Matrix, as_matrix
from engine.files.source import Files
from engine.files.tables import Tables, tables_of, template
from engine.files.upload import Upload, examine
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_bytes, csv_files, frame_rows, safe_file_name, zip_bytes
from engine.outputs import result_files, result_workbook

__all__ = [
    "IGNORE",
    "TABLES",
    "ColumnReport",
    "Files",
    "Matrix",
    "Row",
    "TableReport",
    "Tables",
    "Upload",
    "as_matrix",
    "audit_files",
    "can_map",
    "csv_bytes",
    "csv_files",
    "driver_sheets",
    "examine",
    "frame_rows",
    "load",
    "origin_cells",
    "product_ids",
    "records",
    "result_files",
    "result_workbook",
    "routes_geojson",
    "safe_file_name",
    "samples",
    "tables_of",
    "template",
    "with_every_store",
    "with_origin",
    "with_pairs",
    "with_products",
    "with_records",
    "with_setting",
    "with_sites",
    "with_typed_setting",
    "workbook_bytes",
    "zip_bytes",
]
