"""A what-if click on the floating unit, in Chromium against the real server.

Run: python benchmarks/web.py
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import mean, median

import psutil
from playwright.sync_api import Page, sync_playwright

CASE = Path(__file__).parent.parent / "examples" / "floating-unit.yaml"
CLICKS = 12

# From the click until the frame that shows the new cost.
_TIMED_CLICK = """async (id) => {
  const cost = () => document.getElementById("facts").textContent;
  const frame = () => new Promise(requestAnimationFrame);
  const before = cost(), start = performance.now();
  document.getElementById(id).click();
  while (cost() === before) await frame();
  await frame();
  return (performance.now() - start) / 1000;
}"""


@contextmanager
def planned(page: Page) -> Iterator[int]:
    """Serves a copy of the case, and brings `page` to its optimal plan. Gives the server's pid."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(CASE, folder)
        command = [sys.executable, "-m", "hullwise", "serve", folder, "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = re.search(r"http://\S+", server.stdout.readline())[0]
                page.set_default_timeout(300_000)
                page.goto(f"{address}case/plan?file={CASE.name}")
                page.get_by_role("button", name="Find the best plan").click()
                page.wait_for_selector("#reset")
                page.wait_for_selector("#chart svg")
                yield server.pid
            finally:
                server.terminate()


def measure() -> dict[str, float]:
    """Seconds for a click: on the clock, which other load lengthens, and of CPU on either side."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    waits, used = [], []
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as browser,
        planned(page := browser.new_page()) as pid,
    ):
        tab = page.context.new_cdp_session(page)
        tab.send("Performance.enable")

        def cpu() -> tuple[float, float]:
            metrics = {m["name"]: m["value"] for m in tab.send("Performance.getMetrics")["metrics"]}
            return sum(psutil.Process(pid).cpu_times()[:2]), metrics["ProcessTime"]

        for click in range(CLICKS):
            before = cpu()
            waits.append(page.evaluate(_TIMED_CLICK, f"cell-{click % 3}-{click + 6}"))
            used.append([end - start for start, end in zip(before, cpu(), strict=True)])
            page.wait_for_selector("#chart:not(.stale)")  # it is redrawn after a pause
    server, tab_cpu = map(mean, zip(*used, strict=True))
    return {"click": median(waits), "server_cpu": server, "browser_cpu": tab_cpu}


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label:14}{figure:8.3f} s")
    print("Target: click in about 0.2 s.")
