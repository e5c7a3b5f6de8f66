"""The default sensitivity study of four-sets, as a whole process on two cores.

Run: python benchmarks/sensitivity.py
"""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path

CASE = Path(__file__).parents[2] / "shared/cases/four-sets.yaml"


def measure() -> dict[str, float]:
    """Times are in seconds."""
    command = [sys.executable, "-m", "hullwise", "sensitivity", str(CASE), "--jobs", "2", "--json"]
    wall, cpu = time.perf_counter(), _cpu()
    study = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return {
        "variations": sum(len(each["variations"]) for each in study["inputs"]),
        "wall": time.perf_counter() - wall,
        "cpu": _cpu() - cpu,
    }


def _cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label:12}{figure:8.3g}")
