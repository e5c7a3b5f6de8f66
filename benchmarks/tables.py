"""CPU time and memory to read a table of 15 columns, against the bare libraries.

Run: python benchmarks/tables.py
"""

import csv
import random
import tempfile
import time
import tracemalloc
from datetime import date, timedelta
from pathlib import Path

import openpyxl

from hullwise.files.tables import Column, read_table, write_table

KINDS = ["text"] * 4 + ["number"] * 6 + ["integer"] * 3 + ["date", "yes_no"]
COLUMNS = [Column(f"{kind}_{index}", kind) for index, kind in enumerate(KINDS)]


def rows(count):
    rng = random.Random(0)
    for index in range(count):
        yield [
            f"Ship {index}",
            *(f"Kind {rng.randrange(50)}" for _ in range(3)),
            *(round(rng.uniform(0, 10**power), 2) for power in (1, 1, 2, 2, 3, 5)),
            *(rng.randrange(10**power) for power in (2, 4, 7)),
            date(2000, 1, 1) + timedelta(rng.randrange(9000)),
            rng.random() < 0.5,
        ]


def bare(path):
    if path.suffix == ".csv":
        with path.open(newline="") as file:
            return list(csv.reader(file))
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    return list(book.active.values)


def seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        for ending in (".csv", ".xlsx"):
            times = []
            for count in (10_000, 100_000):
                path = Path(folder) / f"{count}{ending}"
                write_table(path, [column.name for column in COLUMNS], rows(count))
                times.append(min(seconds(read_table, path, COLUMNS) for _ in range(3)))
            tracemalloc.start()
            read_table(path.with_stem("10000"), COLUMNS)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(
                f"{ending}: 100,000 rows in {times[1]:.1f} s, {times[1] / times[0]:.1f} times "
                f"10,000 rows (which take {peak:.0f} MB); raw cells by the library alone "
                f"{seconds(bare, path):.1f} s"
            )


if __name__ == "__main__":
    main()
