"""CPU time and memory of `hullwise fleet rank --json`, from start to end, on invented lists.

Run: python benchmarks/fleet_rank.py
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from stdnum import imo

TYPES = {
    "Bulk Carrier": 25,
    "General Cargo Ship": 25,
    "Crude Oil Tanker": 25,
    "Container Ship": 10,
    "LNG Tanker": 5,
    "Ro-Pax": 5,
    "Tug": 5,
}
FLAGS = ("Panama", "Liberia (LBR)", "MT", "Togo", "Norway (NIS)", "Comoros", "Greece", "China")
TRADES = ("", "", "worldwide", "north atlantic", "mediterranean")


def write_lists(folder: Path, count: int, *, ages: bool) -> None:
    """No two ships are alike, and one in ten has been inspected."""
    rng = random.Random(0)
    ships = ["imo,name,type,built,gt,flag,class,trade_area"]
    visits = ["imo,date,authority,deficiencies,deficiency_codes,detained"]
    for digits in map(str, range(100_000, 100_000 + count)):
        number, kind = (
            digits + imo.calc_check_digit(digits),
            rng.choices([*TYPES], [*TYPES.values()]),
        )
        built, gt = rng.randint(1985, 2023), int(rng.lognormvariate(9.5, 0.9)) % 200_000 + 500
        ships.append(
            f"{number},Invented {digits},{kind[0]},{built if ages else ''},{gt},"
            f"{rng.choice(FLAGS)},DNV,{rng.choice(TRADES)}"
        )
        if rng.random() < 0.1:
            found = rng.choice(("0,,no", "3,11101,no", "8,02112; 02118,yes"))
            visits.append(f"{number},2024-{rng.randint(1, 12):02}-15,paris,{found}")
    (folder / "ships.csv").write_text("\n".join(ships))
    (folder / "inspections.csv").write_text("\n".join(visits))


def main() -> None:
    print("  ships  ages   CPU seconds  for 1,000 ships  peak MB (Linux)")
    for count, ages in ((25_000, True), (50_000, True), (100_000, True), (100_000, False)):
        with tempfile.TemporaryDirectory() as folder:
            write_lists(Path(folder), count, ages=ages)
            words = "fleet rank ships.csv --inspections inspections.csv --as-of 2025-12-01 --json"
            process = subprocess.Popen(
                [sys.executable, "-m", "hullwise", *words.split()],
                cwd=folder,
                stdout=subprocess.DEVNULL,
            )
            _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit("the ranking failed")
        seconds, known = used.ru_utime + used.ru_stime, "known" if ages else "none"
        print(
            f"{count:7,}  {known:5} {seconds:12.1f} {1000 * seconds / count:16.3f} "
            f"{used.ru_maxrss / 1024:8.0f}"
        )


if __name__ == "__main__":
    main()
