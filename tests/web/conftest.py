import shutil

import httpx2
import pytest


@pytest.fixture
def server(running):
    """With an empty folder."""
    for each in running.folder.iterdir():
        shutil.rmtree(each) if each.is_dir() and not each.is_symlink() else each.unlink()
    return running


@pytest.fixture
def client(server):
    with httpx2.Client(base_url=server.url, timeout=120, trust_env=False) as session:
        yield session
