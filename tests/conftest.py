import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner

from hullwise.cli.main import cli

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data beside the checkout, which is read in place."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        reason = "the reference data (../shared) is not beside this checkout"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture
def run():
    """Runs the command line in process. The result has exit_code, stdout and stderr."""
    return lambda *words: CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)
