import json
import time

import pytest

from tests.web.cases import BARGE, FINDINGS, SHIPS, put

PLAN = [{"time": 12, "inspections": [{"member_set": "deck", "method": "gauging"}]}]


def ended(client, started):
    assert started.status_code == 202, started.text
    address = f"/api/jobs/{started.json()['id']}"
    while (job := client.get(address).json())["state"] in ("waiting", "running"):
        time.sleep(0.1)
    return job, client.get(f"{address}/result")


def test_evaluate_and_plan_answer_as_the_command_line_does(client, server, run, tmp_path):
    put(server.folder)
    dearer = put(tmp_path, BARGE.replace("cost: 2000", "cost: 2500"))
    table = put(tmp_path, "time,member_set,method\n12,deck,gauging\n", "plan.csv")
    changes = [{"path": ["campaigns", "cost"], "value": 2500}]
    request = {"file": "barge.yaml", "changes": changes, "plan": PLAN}
    expected = json.loads(run("evaluate", dearer, "--plan", table, "--json").stdout)
    assert client.post("/api/evaluate", json=request).json() == expected
    # A result's plan, with its dates, is taken back as it is.
    request["plan"] = expected["plan"]
    expected = json.loads(run("plan", dearer, "--previous", table, "--json").stdout)
    assert ended(client, client.post("/api/plan", json=request))[1].json() == expected
    assert (server.folder / "barge.yaml").read_text() == BARGE


def test_a_job_says_why_it_failed(client, server):
    put(server.folder, BARGE.replace("above: 3", "above: 9"))
    job, result = ended(client, client.post("/api/plan", json={"file": "barge.yaml"}))
    assert (job["state"], job["failure"], result.status_code) == ("failed", "targets", 409)
    assert "deck" in str(job["problems"])


def test_upload_save_and_add_findings(client, server):
    state = client.post("/api/cases", files=[("files", ("barge.yaml", BARGE))]).json()
    file, first = state["file"], state["version"]
    assert client.get("/api/folder").json()["cases"] == {"barge/barge.yaml": "Barge"}
    removal = [{"path": ["member_sets", "bottom", "methods"], "value": None}]
    saving = {"file": file, "version": first, "changes": removal, "plan": PLAN}
    state = client.patch("/api/case", json=saving).json()
    assert state["plan"][0]["inspections"][0]["member_set"] == "deck"
    text = client.get("/api/file", params={"file": file}).text
    assert text == BARGE.replace("    methods: [gauging]\n", "")
    assert client.patch("/api/case", json=saving).status_code == 409
    # The case's version is not enough to overwrite a plan that someone else has saved.
    assert client.patch("/api/case", json=saving | {"version": state["version"]}).status_code == 409

    def add(version):
        form = {"file": file, "version": version, "today": "2027-06-30"}
        return client.post("/api/findings", data=form, files={"table": ("s.csv", FINDINGS)})

    assert add(first).status_code == 409
    assert not (server.folder / "barge" / "s.csv").exists()
    state = add(state["version"]).json()
    assert state["data"]["findings"] == ["s.csv"]
    assert "reads already" in add(state["version"]).json()["problems"][0]["message"]


def test_report_and_ranking(client, server, run):
    put(server.folder)
    request = {"file": "barge.yaml", "plan": PLAN, "format": "ics"}
    calendar = ended(client, client.post("/api/report", json=request))[1]
    assert "DTSTART;VALUE=DATE:20280630" in calendar.text
    file = client.post("/api/ship-lists", files={"ships": ("s.csv", SHIPS)}).json()["file"]
    ranked = ended(client, client.post("/api/rank", json={"file": file, "as_of": "2026-01-01"}))[1]
    printed = run("fleet", "rank", server.folder / file, "--as-of", "2026-01-01", "--json")
    assert ranked.json()["ships"] == json.loads(printed.stdout)["ships"]
    assert str(server.folder) not in ranked.text


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"changes": [{"path": ["discount_rate"], "value": "much"}]}, "'much' is not a number"),
        ({"changes": [{"path": ["methods", 3], "value": 1}]}, "does not fit"),
        ({"plan": [{"time": 12.5}]}, "off the grid"),
        ({"plan": [{"time": 12, "date": "2030-06-30"}]}, "must agree"),
        ({"plann": []}, "Extra inputs"),
        ({"file": "absent.yaml"}, "cannot be read"),
    ],
)
def test_bad_input_is_explained(client, server, request_, words):
    put(server.folder)
    answer = client.post("/api/evaluate", json={"file": "barge.yaml"} | request_)
    assert answer.status_code == 422
    assert words in answer.json()["problems"][0]["message"]
    assert str(server.folder) not in answer.text


def test_the_description_covers_every_route_and_no_page_needs_another_host(client):
    paths = client.get("/api/openapi.json").json()["paths"]
    assert {"/api/plan", "/api/evaluate", "/api/report", "/api/rank"} <= set(paths)
    assert all(each["description"] for path in paths.values() for each in path.values())
    assert client.get("/docs").status_code == client.get("/redoc").status_code == 404
