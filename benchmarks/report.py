"""Time and size of the floating unit's report, from the command line as a user makes it.

Run: python benchmarks/report.py
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

CASE = Path(__file__).parent.parent / "examples" / "floating-unit.yaml"


def measure() -> dict[str, float]:
    """Times are in CPU seconds, with the start of Python, and sizes in MB."""
    with tempfile.TemporaryDirectory() as name:
        page, book = Path(name) / "report.html", Path(name) / "report.xlsx"
        plan = Path(name) / "plan.csv"
        subprocess.run([sys.executable, "-c", "import matplotlib.figure"], check=True)  # font cache
        return {
            "plan_alone": _seconds("plan", CASE, "--out", plan),
            "given_plan": _seconds("report", CASE, "--plan", plan, "--out", page),
            "html": _seconds("report", CASE, "--out", page),
            "xlsx": _seconds("report", CASE, "--out", book),
            "html_size": page.stat().st_size / 1e6,
            "xlsx_size": book.stat().st_size / 1e6,
        }


def _seconds(*words: object) -> float:
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "hullwise", *map(str, words)]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label:12}{figure:8.3g}")
    print("Targets: html in about 5 s, and under 2 MB.")
