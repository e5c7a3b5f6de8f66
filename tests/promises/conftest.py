import shutil
from contextlib import chdir

import pytest

from tests.promises.surface import STORED


@pytest.fixture(scope="module", autouse=True)
def stored(tmp_path_factory):
    """A copy of the files that version 0.1 read or wrote, as the working folder."""
    folder = shutil.copytree(STORED, tmp_path_factory.mktemp("promises") / "stored")
    with chdir(folder):
        yield folder
