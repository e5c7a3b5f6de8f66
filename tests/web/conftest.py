import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import httpx2
import pytest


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
