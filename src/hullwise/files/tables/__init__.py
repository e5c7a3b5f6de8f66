"""The one reader and writer of users' tables: CSV, TSV and XLSX as people save them.

`read_table` gives typed rows. A special form starts from the raw cells of `read_sheets`, and
reads them with `read_cells`.
"""

from hullwise.files.tables.columns import Column, Kind, TableOptions
from hullwise.files.tables.formats import read_sheets
from hullwise.files.tables.grid import Broken, Cell, Percent, Sheet, cell_text
from hullwise.files.tables.reading import read_table
from hullwise.files.tables.table import Row, Table
from hullwise.files.tables.values import read_cells
from hullwise.files.tables.writing import table_bytes, write_table

__all__ = [
    "Broken",
    "Cell",
    "Column",
    "Kind",
    "Percent",
    "Row",
    "Sheet",
    "Table",
    "TableOptions",
    "cell_text",
    "read_cells",
    "read_sheets",
    "read_table",
    "table_bytes",
    "write_table",
]
