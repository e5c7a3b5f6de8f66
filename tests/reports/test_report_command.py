import os
import subprocess
import sys

import openpyxl
import pytest

from tests.hull.sections import EXAMPLES
from tests.reports.cases import NAMES, PLATES, write_case

ONE_SET = {"member_sets": {NAMES[0]: PLATES}}


def test_every_run_gives_the_same_bytes_wherever_it_is_made(tmp_path):
    written = []
    for seed in ("1", "2"):
        (folder := tmp_path / seed).mkdir()
        outs = [folder / f"report.{ending}" for ending in ("html", "xlsx", "ics")]
        words = ["report", write_case(folder, **ONE_SET), "--as-of", "2030-01-01"]
        words += [f"--out={out}" for out in outs]
        env = os.environ | {"PYTHONHASHSEED": seed, "TZ": f"UTC+{seed}"}
        subprocess.run([sys.executable, "-m", "hullwise", *words], env=env, check=True)
        written.append([out.read_bytes() for out in outs])
    assert written[0] == written[1]


def test_an_own_plan_is_set_beside_the_periodic_one(run, tmp_path):
    plan, out = tmp_path / "plan.csv", tmp_path / "report.xlsx"
    plan.write_text(f"time,member_set,method\n7,{NAMES[0]},gauging\n")
    sets = {NAMES[0]: PLATES | {"target": {"annual_pf": 0.01}}}
    done = run("report", write_case(tmp_path, member_sets=sets), "--plan", plan, "--out", out)
    assert done.exit_code == 0 and "misses the targets" in done.stdout
    book = openpyxl.load_workbook(out)
    rows = {str(row[0]).partition(",")[0]: row for row in book["Strategies"].values}
    assert rows["No inspection"][1] == pytest.approx(25_000, rel=0.005)
    assert rows["Periodic"][2] < 0 and rows["This plan"][-1] == "misses the targets"
    assert "File plan.csv" in [row[0] for row in book["Version"].values]


def test_studies_on_request(run, tmp_path):
    case = write_case(tmp_path, member_sets={"a": PLATES | {"methods": ["gauging"]}})
    words = [
        "--strategy",
        "periodic",
        "--compare",
        "--sweep",
        "cumulative_pf",
        "--jobs",
        "1",
        "--policy",
    ]
    assert run("report", case, *words, "--out", tmp_path / "r.html").exit_code == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "The rule for a" in page and "Optimal fixed plan [EUR]" in page
    for words in ("This plan (periodic)", "<td>optimal</td>", ">Cost against reliability</text>"):
        assert words in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--out", "r.pdf"], "End it in .html, .xlsx or .ics"),
        (["--out", "r.ics"], "a calendar needs dates"),
        (["--out", "no/r.html"], "folder does not exist"),
        (["--out", "r.html", "--as-of", "2030-01-01"], "--as-of needs an --out that ends in .ics"),
        (["--out", "r.ics", "--as-of", "2030-01-01", "--compare"], "--compare needs"),
        (["--out", "r.html", "--plan", "p.csv", "--strategy", "periodic"], "one of the two"),
        (["--out", "r.html", "--member-set", "=1+2"], "Did you mean '=1+1'"),
        (["--out", "r.html", "--scheduler", "unused"], "--sensitivity or --sweep"),
        (["--out", "r.html", "--sheet", "Plan"], "apply to --plan"),
        (["--out", "p.xlsx", "--plan", "p.xlsx"], "would be overwritten"),
    ],
)
def test_bad_options_write_nothing(run, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.xlsx").touch()
    done = run("report", write_case(tmp_path), *words)
    assert done.exit_code == 2 and message in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["case.yaml", "p.xlsx"]


def test_no_plan_means_no_report(run, tmp_path):
    sets = {"a": PLATES | {"target": {"annual_pf": 1e-6}}}
    case = write_case(tmp_path, member_sets=sets, campaigns={"allowed": [7]})
    assert run("report", case, "--out", tmp_path / "r.html").exit_code == 3
    assert not (tmp_path / "r.html").exists()


def test_a_section_is_sent_to_its_own_verb(run, tmp_path):
    done = run("report", EXAMPLES / "tanker.yaml", "--out", tmp_path / "r.html")
    assert done.exit_code == 2 and "hullwise hull SECTION --out" in done.stderr
