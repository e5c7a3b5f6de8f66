"""Makes the README's pictures, with the system's Chromium.

Run: python docs/pictures/make.py
"""

import io
import runpy
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

import hullwise

HERE = Path(__file__).parent
CASE = HERE.parent.parent / "examples" / "floating-unit.yaml"


def save(screenshot: bytes, name: str) -> None:
    """With a palette, which makes the file much smaller."""
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(
        HERE / name, optimize=True
    )


def report(browser: Browser) -> None:
    """The decision, the timeline and the first sawtooth."""
    page = browser.new_page(viewport={"width": 940, "height": 400})
    page.set_content(hullwise.Report(hullwise.plan(hullwise.load(CASE))).html().decode())
    page.add_style_tag(
        content="""
        footer, section:nth-of-type(n + 4), #schedule > :not(h2, figure),
        #reliability > :not(h2, figure:first-of-type) { display: none; }
        body { padding: 1rem 1.25rem .3rem; } h2 { margin-top: 1rem; }
        """
    )
    save(page.screenshot(full_page=True), "report.png")


def web_page(browser: Browser) -> None:
    """The schedule, after one of the optimum's inspections was taken out with a click."""
    planned = runpy.run_path(str(HERE.parent.parent / "benchmarks" / "web.py"))["planned"]
    page = browser.new_page(viewport={"width": 1180, "height": 400})
    with planned(page):
        page.locator(".schedule tbody tr").first.locator("button:has(.letter)").last.press("Delete")
        page.wait_for_selector("#chart.stale")
        page.wait_for_selector("#chart:not(.stale)")
        page.add_style_tag(content="footer, #details, #details ~ * { display: none; }")
        save(page.screenshot(full_page=True), "page.png")


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("Chromium is not on the PATH. Install it.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        report(browser)
        web_page(browser)
        browser.close()


if __name__ == "__main__":
    main()
