"""CPU time and memory to read a workbook of gaugings and assess every plate.

Run: python benchmarks/gaugings.py [PLATES]

Each plate is gauged forward and aft at two surveys, to a tenth of a millimetre. A survey takes
ten days. The plates are in ten sets. Each run is `hullwise survey --json` in a process of its own.
"""

import json
import os
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from hullwise.files.tables import write_table

BUILT = date(2010, 6, 30)
SURVEYS = (date(2020, 6, 1), date(2025, 6, 1))
SETS = 10
SIZING_SD = 0.2


def member_set(number, count, correlation):
    return {
        "count": count,
        "correlation": correlation,
        "deterioration": {
            "model": "plating",
            "as_built_thickness": 12 + number,
            "renewal_thickness": 0.8 * (12 + number),
            "rate": {"dist": "lognormal", "mean": 0.1 + 0.01 * number, "cov": 0.5},
            "coating_life": {"dist": "lognormal", "mean": 7, "cov": 0.4},
        },
        "repair": {"model": "replace", "cost": 9000},
        "failure": {"cost": 250000},
    }


def lognormal(rng, mean, cov):
    variance = np.log1p(cov**2)
    return mean * np.exp(rng.normal(-variance / 2, np.sqrt(variance)))


def gaugings(plates):
    rng = np.random.default_rng(0)
    for plate in range(plates):
        number, rate = plate % SETS, 1.0
        while rate > 0.5:  # a faster plate would have been renewed
            rate = lognormal(rng, 0.1 + 0.01 * number, 0.5)
        coating_life = lognormal(rng, 7, 0.4)
        for start in SURVEYS:
            day = start + timedelta(int(rng.integers(10)))
            left = 12 + number - rate * max((day - BUILT).days / 365.25 - coating_life, 0)
            for error in rng.normal(0, SIZING_SD, 2):
                yield f"strake {number}", f"P{plate}", day, round(left + error, 1)


def write_case(folder, plates, correlation=0.0):
    header = "Member set", "Plate", "Date", "Gauged thickness (mm)"
    write_table(folder / "gaugings.xlsx", header, gaugings(plates))
    case = {
        "service_life": 30,
        "built": str(BUILT),
        "as_of": "2025-07-31",
        "methods": {"gauging": {"cost": 90, "sizing_sd": SIZING_SD}},
        "member_sets": {
            f"strake {n}": member_set(n, plates // SETS, correlation) for n in range(SETS)
        },
        "findings": "gaugings.xlsx",
    }
    (folder / "case.yaml").write_text(json.dumps(case, indent=1))
    return folder / "case.yaml"


def measure(plates, correlation=0.0):
    with tempfile.TemporaryDirectory() as folder:
        case = write_case(Path(folder), plates, correlation)
        command = [sys.executable, "-m", "hullwise", "survey", case, "--json"]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
            result = json.load(process.stdout)
            usage = os.wait4(process.pid, 0)[2]
    assert len(result["members"]) == plates
    seconds = usage.ru_utime + usage.ru_stime
    print(
        f"{result['findings']:,} gaugings on {plates:,} plates, correlation {correlation:g}: "
        f"{seconds:.1f} CPU s, {usage.ru_maxrss / 1024:.0f} MB, {len(result['warnings'])} warnings"
    )
    return seconds


def main(plates=5000):
    small, large = measure(plates // 10), measure(plates)
    print(f"Ten times the rows take {large / small:.1f} times as long.")
    measure(min(plates, 5000), correlation=0.3)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
