"""The guards, on a server and files that the tests set up themselves."""

import io
import socket
import zipfile

import pytest
from fastapi.testclient import TestClient

from hullwise.web import folder, guard
from hullwise.web.app import create_app
from tests.web.cases import BARGE, FINDINGS, put

TOKEN = "a-token-for-the-tests"


def in_process(root, access=None, host="127.0.0.1"):
    """No socket is opened, whatever the host is called."""
    return TestClient(create_app(root, access), f"http://{host}", follow_redirects=False)


def test_only_its_own_names_are_answered(tmp_path):
    client = in_process(tmp_path)
    for host in ("127.0.0.1:8642", "localhost", "[::1]:1"):
        assert client.get("/", headers={"Host": host}).status_code == 200
    for host in ("other.test", "localhost.other.test", "127.0.0.1@other.test", "192.0.2.1", ""):
        assert client.get("/", headers={"Host": host}).status_code == 400


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ],
)
def test_another_site_can_change_nothing(tmp_path, headers):
    client = in_process(tmp_path)
    assert client.post("/api/examples/tanker", headers=headers).status_code == 403
    assert list(tmp_path.iterdir()) == []
    own = {"Origin": "http://127.0.0.1"}
    assert client.post("/api/examples/tanker", headers=own).status_code == 201


def test_a_token_is_asked_of_every_page_and_request(tmp_path):
    client = in_process(tmp_path, guard.Access(TOKEN, ("planning.test",)), "planning.test")
    assert client.get("/").headers["location"] == "/sign-in"
    assert client.get("/api/folder").status_code == 401
    for given, status in ((TOKEN, 200), (TOKEN[:-1], 401), ("", 401)):
        header = {"Authorization": f"Bearer {given}"}
        assert client.get("/api/folder", headers=header).status_code == status
    assert "not the token" in client.post("/sign-in", data={"token": "wröng"}).text
    assert client.get("/").status_code == 303
    assert "HttpOnly" in client.post("/sign-in", data={"token": TOKEN}).headers["set-cookie"]
    assert client.get("/").status_code == 200
    assert client.get("/", headers={"Host": "other.test"}).status_code == 400


def test_another_address_needs_a_token(run, tmp_path, monkeypatch):
    served = []
    monkeypatch.delenv("HULLWISE_TOKEN", raising=False)
    monkeypatch.setattr("hullwise.web.server.serve", lambda *given: served.append(given))
    other = ("serve", tmp_path, "--host", "planning.test")
    assert run(*other).exit_code == run(*other, "--token", "short").exit_code == 2
    assert served == []
    assert run(*other, "--token", TOKEN).exit_code == run("serve", tmp_path).exit_code == 0
    assert [(each[1], each[3].token) for each in served] == [
        ("planning.test", TOKEN),
        ("127.0.0.1", None),
    ]


def test_a_port_that_is_taken_is_explained(run, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", tmp_path, "--port", taken.getsockname()[1])
    assert result.exit_code == 2
    assert "Give another with --port" in result.stderr


def test_uploads_are_bounded(tmp_path, monkeypatch):
    client = in_process(tmp_path)
    monkeypatch.setattr(guard, "MAX_REQUEST_BYTES", 10_000)
    monkeypatch.setattr(folder, "MAX_UNPACKED_BYTES", 1_000_000)
    large = client.build_request(
        "POST", "/api/ship-lists", files={"ships": ("s.csv", "x" * 10_001)}
    )
    assert client.send(large).status_code == 413
    unmeasured = {"content": iter([large.read()])}
    kind = {"Content-Type": large.headers["content-type"]}
    assert client.post("/api/ship-lists", headers=kind, **unmeasured).status_code == 413
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 1_000_001)
    answer = client.post("/api/ship-lists", files={"ships": ("s.xlsx", packed.getvalue())})
    assert "MB when unpacked" in answer.json()["problems"][0]["message"]
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def confined(tmp_path):
    """A served folder, with a case and a table beside it that are none of its business."""
    (root := tmp_path / "served").mkdir()
    put(tmp_path, BARGE.replace("Barge", "Private"))
    put(tmp_path, FINDINGS.replace("B1", "Private"), "outside.csv")
    (root / "link").symlink_to(tmp_path)
    (root / "linked.yaml").symlink_to(tmp_path / "barge.yaml")
    return in_process(root), root


@pytest.mark.parametrize("name", ["../outside.csv", "..\\outside.csv", "link/outside.csv", None])
def test_nothing_outside_the_folder_is_read_or_written(confined, tmp_path, name):
    client, root = confined
    name, before = name or str(tmp_path / "outside.csv"), (tmp_path / "outside.csv").read_bytes()
    put(root, f"{BARGE}findings: '{name}'\n", "own.yaml")
    replacing = {"file": name, "version": folder.version_of(before)}
    answers = [
        client.get("/api/file", params={"file": name}),
        client.put("/api/file", data=replacing, files={"content": ("a.csv", "x")}),
        client.post("/api/rank", json={"file": name}),
        client.get("/fleet", params={"file": name}),
        client.get("/api/case", params={"file": "linked.yaml"}),
        client.get("/api/case", params={"file": "own.yaml"}),
        client.get("/case/files", params={"file": "own.yaml"}),
    ]
    for answer in answers:
        assert "leads outside" in answer.text
        assert "Private" not in answer.text
    assert (tmp_path / "outside.csv").read_bytes() == before
    assert list(client.get("/api/folder").json()["cases"]) == ["own.yaml"]


def test_an_upload_keeps_only_its_bare_name_and_overwrites_nothing(confined):
    client, root = confined

    def upload(name):
        return client.post("/api/cases", files=[("files", (name, BARGE))]).json()

    assert upload("../../barge.yaml")["file"] == "barge/barge.yaml"
    assert upload("barge.yaml")["file"] == "barge-2/barge.yaml"
    assert upload("link.yaml")["file"] == "link-2/link.yaml"
    for name in (".hidden.yaml", "page.html", "nul.yaml"):
        assert upload(name)["problems"][0]["file"] == name
    put(root, "private", "notes.md")
    assert "is not served" in client.get("/api/file", params={"file": "notes.md"}).text
