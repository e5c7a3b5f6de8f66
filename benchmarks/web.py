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
from statistics import median

from playwright.sync_api import Page, sync_playwright

CASE = Path(__file__).parent.parent / "examples" / "floating-unit.yaml"
CLICKS = 15

# From the click until the frame that shows the new cost.
_TIMED_CLICK = """async (id) => {
  const cost = () => document.getElementById("facts").textContent;
  const frame = () => new Promise(requestAnimationFrame);
  const before = cost(), start = performance.now();
  document.getElementById(id).click();
  while (cost() === before) await frame();
  await frame();
  const seconds = (performance.now() - start) / 1000;
  const sent = performance.getEntriesByType("resource").findLast((e) => e.name.includes("/cell"));
  return [seconds, sent.duration / 1000];
}"""


@contextmanager
def planned(page: Page) -> Iterator[None]:
    """Serves a copy of the case, and brings `page` to its optimal plan."""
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
                yield
            finally:
                server.terminate()


def measure() -> dict[str, float]:
    """Seconds on the clock, as a user waits them, so other load on the machine adds to them."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as browser,
        planned(page := browser.new_page()),
    ):
        cells = [f"cell-{click % 3}-{click + 6}" for click in range(CLICKS)]
        clicks, requests = zip(*(page.evaluate(_TIMED_CLICK, cell) for cell in cells), strict=True)
    return {"click": median(clicks), "slowest_click": max(clicks), "request": median(requests)}


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label:14}{figure:8.3f} s")
    print("Target: click in about 0.2 s.")
