"""CPU time and memory to read a ship list and put the official profiles beside it.

Run: python benchmarks/ship_list.py
"""

import random
import resource
import tempfile
import time
from datetime import date
from pathlib import Path

from stdnum import imo

from hullwise.files.open_psa import read_open_psa
from hullwise.files.ship_list import read_ship_list
from hullwise.fleet.dimensions import estimate_dimensions
from hullwise.fleet.port_state.profiles import risk_profiles

TODAY = date(2025, 12, 1)
TYPES = ("Bulk Carrier", "Container Ship", "Crude Oil Tanker", "General Cargo Ship", "LNG Tanker")
FLAGS = ("Panama", "Liberia (LBR)", "MT", "Togo", "Norway (NIS)")


def invented_list(count: int) -> str:
    rng, lines = random.Random(0), ["imo,name,type,built,gt,length,flag,class"]
    for number in map(str, range(100_000, 100_000 + count)):
        gt = int(rng.lognormvariate(9.5, 0.8)) % 200_000 + 500
        lines.append(
            f"{number}{imo.calc_check_digit(number)},Invented {number},{rng.choice(TYPES)},"
            f"{rng.randint(1985, 2025)},{gt},{7 * gt**0.32:.1f},{rng.choice(FLAGS)},DNV"
        )
    return "\n".join(lines)


def main() -> None:
    tree = read_open_psa(Path(__file__).parents[1] / "examples/fault-trees/fire-main.xml").tree
    print("  ships    read  dimensions  profiles  fault tree  (CPU seconds)")
    for count in (25_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "ships.csv"
            path.write_text(invented_list(count))
            marks = [time.process_time()]
            ships = read_ship_list(path, as_of=TODAY).ships
        marks.append(time.process_time())
        sizes = estimate_dimensions(ships)
        marks.append(time.process_time())
        risk_profiles(ships, "paris", TODAY)
        marks.append(time.process_time())
        tree.probability({"Blackout": 1 / sizes.length.value})
        marks.append(time.process_time())
        read, size, profile, fault = (marks[k + 1] - marks[k] for k in range(4))
        print(f"{len(ships):7,} {read:7.2f} {size:11.2f} {profile:9.2f} {fault:11.3f}")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (Linux)")


if __name__ == "__main__":
    main()
