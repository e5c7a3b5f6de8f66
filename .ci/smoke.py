"""Uses an installed hullwise as a newcomer would, in an empty folder. Run it with that Python."""

import json
import re
import subprocess
import sys
import sysconfig
import tempfile
import urllib.request
import zipfile
from pathlib import Path

HULLWISE = Path(sysconfig.get_path("scripts")) / "hullwise"


def hullwise(folder, command):
    print(f"  hullwise {command}", flush=True)
    done = subprocess.run(
        [HULLWISE, *command.split()], cwd=folder, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    assert "Warning:" not in done.stderr, done.stderr  # Python's, not one of ours
    return done.stdout


def use_the_commands(folder):
    hullwise(folder, "new tanker ship")
    planned = json.loads(hullwise(folder, "plan ship/case.yaml --gap 0.5 --out plan.xlsx --json"))
    assert planned["targets_met"] and planned["plan"]

    outputs = "--out report.html --out report.xlsx --out report.ics"
    hullwise(folder, f"report ship/case.yaml --plan plan.xlsx {outputs}")
    assert "<svg" in (folder / "report.html").read_text("utf-8")
    assert zipfile.is_zipfile(folder / "report.xlsx")
    assert "BEGIN:VEVENT" in (folder / "report.ics").read_text("utf-8")

    hullwise(folder, "new examples examples")
    assert "sagging" in hullwise(folder, "hull examples/hull/tanker.yaml").lower()

    hullwise(folder, "new fleet fleet")
    rank = "fleet rank fleet/ships.csv --inspections fleet/inspections.csv --as-of 2025-12-01"
    assert json.loads(hullwise(folder, f"{rank} --json"))["ships"]


def use_the_page(folder):
    print("  hullwise serve", flush=True)
    command = [HULLWISE, "serve", "ship", "--port", "0", "--no-browser"]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            home = direct.open(address, timeout=120).read().decode()
            assert "case.yaml" in home
            assets = re.findall(r'"(/static/[^"]+)"', home)
            assert assets
            for asset in assets:
                assert direct.open(address + asset, timeout=120).read()
            direct.open(f"{address}/examples", b"kind=jacket", timeout=120)  # as its button does
            assert (folder / "ship/jacket/case.yaml").is_file()
        finally:
            server.terminate()


if __name__ == "__main__":
    print(f"Python {sys.version.split()[0]}", flush=True)
    with tempfile.TemporaryDirectory() as parent:
        empty = Path(parent) / "work"  # so that nothing lies beside it either
        empty.mkdir()
        use_the_commands(empty)
        use_the_page(empty)
