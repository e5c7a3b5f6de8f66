import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner

from hullwise.cli.main import cli

ROOT = Path(__file__).parent.parent


def _absent(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data beside the checkout, which is read in place."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        _absent("the reference data (../shared) is not beside this checkout")
    return folder


@pytest.fixture
def run():
    """Runs the command line in process. The result has exit_code, stdout and stderr."""
    return lambda *words: CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)


@dataclass
class Server:
    url: str
    folder: Path


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    """The real command, on a free port of the loopback address."""
    folder = tmp_path_factory.mktemp("web") / "served"
    command = [sys.executable, "-m", "hullwise", "serve", str(folder), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            said = process.stdout.readline()
            yield Server(re.search(r"http://127\.0\.0\.1:\d+", said)[0], folder)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def chromium():
    """The system's Chromium. Only for a module: while Playwright runs, asyncio.run cannot."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        _absent("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path) as browser,
    ):
        yield browser


@pytest.fixture
def page(chromium):
    """A Playwright page. `page.requested` lists its URLs; a console error fails the test.

    A test that expects an error takes it out of `page.errors`.
    """
    with chromium.new_context() as context:
        tab = context.new_page()
        tab.requested, tab.errors = [], []
        tab.on("request", lambda request: tab.requested.append(request.url))
        tab.on("console", lambda line: line.type == "error" and tab.errors.append(line.text))
        tab.on("pageerror", lambda error: tab.errors.append(str(error)))
        yield tab
    assert tab.errors == []
