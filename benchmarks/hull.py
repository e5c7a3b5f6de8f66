"""CPU time of the hull girder method, on the example tanker with more deck longitudinals.

Run: python benchmarks/hull.py
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import time
from pathlib import Path

import numpy as np

from hullwise.files.section import read_section
from hullwise.hull.assessment import assess
from hullwise.hull.collapse import collapse_probability
from hullwise.hull.girder import Girder
from hullwise.hull.loads import GirderLoads
from hullwise.hull.rules import s11_wave_moments, still_water_moments
from hullwise.hull.section import Section
from hullwise.hull.surface import fit_response_surface
from hullwise.hull.ultimate import ultimate_moments

TANKER = Path(__file__).parent.parent / "examples" / "hull" / "tanker.yaml"


def timed(job, repeats=3):
    """The least CPU time [ms] of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return 1000 * min(times)


def without_symmetry(section):
    """The same ship with each element distinct, so that mirror images save no work."""
    layout = section.layout()
    plates = []
    for index, line in enumerate(layout.lines):
        (y1, z1), (y2, z2) = line.points[[0, -1]]
        ends = {"name": str(index), "y1": y1, "z1": z1, "y2": y2, "z2": z2}
        plates.append(section.plates[line.plate].model_dump() | ends)
    stiffeners = [
        section.stiffeners[root.stiffener].model_dump()
        | {"plate": str(root.line), "y": root.point[0], "z": root.point[1], "count": 1}
        | {"span": 3.6 + index / 1e4}
        for index, root in enumerate(layout.roots)
    ]
    return Section(plates=plates, stiffeners=stiffeners)


def main():
    tanker = read_section(TANKER).section
    data = tanker.model_dump()
    next(row for row in data["stiffeners"] if row["plate"] == "deck")["count"] += 6
    half = Section.model_validate(data)
    rng = np.random.default_rng(0)
    states = rng.uniform(0, 4, (500, 5))
    for name, section in (("no symmetry", without_symmetry(half)), ("half section", half)):
        girder = Girder.of(section)
        print(f"{girder.count.sum():.0f} elements, {len(girder.count)} distinct ({name})")
        build = timed(lambda section=section: Girder.of(section))
        alone = timed(lambda girder=girder: ultimate_moments(girder), 10)
        batched = timed(lambda girder=girder: ultimate_moments(girder, states), 1) / len(states)
        print(f"  dividing it into elements, once   {build:8.1f} ms")
        print(f"  both ultimate moments             {alone:8.1f} ms (target: about 50)")
        print(
            f"  the same, in a batch of 500       {batched:8.1f} ms, {alone / batched:.1f}x faster"
        )

    girder = Girder.of(tanker)
    print(
        f"response surface of the tanker      {timed(lambda: fit_response_surface(girder)):8.1f} ms"
    )
    for mode, error in fit_response_surface(girder).errors._asdict().items():
        print(f"  {mode}: mean error {error.mean:.2%}, worst {error.worst:.2%}")
    print(f"whole assessment of the tanker      {timed(lambda: assess(tanker), 1):8.1f} ms")

    ships = 1_000_000
    length = rng.uniform(90, 400, ships)
    size = length, length / 6.5, rng.uniform(0.6, 0.85, ships)
    loads = GirderLoads(
        still_water_moments(*size), s11_wave_moments(*size), rng.uniform(0.5, 1, ships)
    )
    capacity = loads.wave._make(wave * rng.uniform(1.5, 3, ships) for wave in loads.wave)
    for run in ("first call", "later calls"):
        spent = timed(lambda: collapse_probability(capacity, loads), 1)
        print(f"collapse probability of 1e6 ships   {spent:8.1f} ms ({run})")


if __name__ == "__main__":
    main()
