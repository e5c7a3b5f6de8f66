import csv
import json
from pathlib import Path

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import OneHotEncoder

EXAMPLES = Path(__file__).parents[3] / "examples/fleet"
PARIS = "data/fleet/psc/paris_mou_2023_inspections.csv"


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_all_published_flags(run, shared):
    path = shared / "data/fleet/rules/paris_wgb_lists.csv"
    found = json.loads(run("fleet", "flags", path, "--json").stdout)["flags"]
    pairs = list(zip(found, rows_of(path), strict=True))
    assert len(pairs) == 350
    for ours, theirs in pairs:
        assert ours["flag"] == theirs["flag"]
        assert round(ours["excess_factor"], 2) == float(theirs["excess_factor"])
    differing = [ours["flag"] for ours, theirs in pairs if ours["list"] != theirs["list"]]
    assert differing == ["Poland", "Jersey (UK)", "Canada", "Egypt"]


def test_all_published_class_societies(run, shared):
    path = shared / "data/fleet/rules/paris_ro_performance_2014_2016.csv"
    found = json.loads(run("fleet", "flags", path, "--classes", "--json").stdout)["flags"]
    published = [float(row["excess_factor"]) for row in rows_of(path)]
    assert [round(row["excess_factor"], 2) for row in found] == published
    assert [row["performance"] for row in found] == ["high"] * 10 + ["medium"] * 19 + ["low"] * 4


def test_flags_to_a_file(run, tmp_path):
    run("fleet", "flags", EXAMPLES / "invented-flags.csv", "--out", out := tmp_path / "out.csv")
    assert [row["list"] for row in rows_of(out)] == ["white", "grey", "black", "not listed"]


@pytest.mark.parametrize("row", ["A,10,11", "A,-1,0", "A,ten,1", "A,10,", "A,10.5,1"])
def test_impossible_counts(run, tmp_path, row):
    (path := tmp_path / "f.csv").write_text(f"flag,inspections,detentions\n{row}\n")
    result = run("fleet", "flags", path)
    assert result.exit_code == 2
    assert "line 2" in result.stderr


@pytest.mark.parametrize("with_state", [False, True])
def test_paris_2023_against_plain_logistic_regression(run, shared, with_state):
    without = "port" if with_state else "port,inspecting_state"
    result = json.loads(
        run("fleet", "backtest", shared / PARIS, "--without", without, "--json").stdout
    )
    table = np.array([list(row.values()) for row in rows_of(shared / PARIS)])
    names = OneHotEncoder(sparse_output=False).fit_transform(
        table[:, [2, 4, 5, 6, 7] + [0] * with_state]
    )
    x = np.hstack([names, np.log1p(table[:, 9:11].astype(float))])
    y, cut = table[:, -1] == "1", result["trained_on"]
    plain = LogisticRegression(max_iter=1000).fit(x[:cut], y[:cut]).decision_function(x[cut:])
    assert result["auc"] > roc_auc_score(y[cut:], plain) - 0.01
    assert result["auc"] < 0.85  # more would be a leak
    expected = sum(group["expected"] for group in result["calibration"])
    assert abs(expected - y[cut:].sum()) < 2 * expected**0.5


@pytest.mark.parametrize("verb", ["fit", "backtest"])
@pytest.mark.parametrize(
    "words",
    [
        ("--known-before", "Deficiency_Count"),
        ("--with", "IsDetained"),
        ("--predictors", "flag,Flag Performance List NUM"),
        ("--columns", "past_deficiencies=Deficiency_Count"),
    ],
)
def test_leaks_are_refused(run, shared, verb, words):
    result = run("fleet", verb, shared / PARIS, *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "after the inspection" in result.stderr or "later than" in result.stderr


def test_a_renamed_leak_is_refused(run, shared, tmp_path):
    (path := tmp_path / "r.csv").write_text(
        (shared / PARIS).read_text().replace("Deficiency_Count", "x")
    )
    assert "alone foretells detention" in run("fleet", "backtest", path, "--with", "x").stderr


def test_tokyo_records_are_put_in_order_without_follow_ups(run, shared):
    path = shared / "data/fleet/psc/tokyo_mou_japan_2024_08.csv"
    result = json.loads(run("fleet", "backtest", path, "--split", "2024-08-20", "--json").stdout)
    initial = [row for row in rows_of(path) if row["Type"] == "initial inspection"]
    later = {(row["IMO number"], row["Date"]) for row in initial if int(row["Date"][:2]) >= 20}
    assert result["tested_on"] == len(later)
    assert result["rankings"][-1]["name"] == "risk profile"


def test_fit_saves_what_it_prints(run, tmp_path):
    records, out = EXAMPLES / "invented-records.csv", tmp_path / "m.json"
    printed = json.loads(run("fleet", "fit", records, "--out", out, "--json").stdout)
    assert printed == json.loads(out.read_text()) | {"warnings": []}
    assert [e["name"] for e in printed["effects"]] == ["flag", "type", "age", "past_deficiencies"]
    assert "risk profile (proxy)" in run("fleet", "backtest", records).stdout


@pytest.mark.parametrize("verb", ["fit", "backtest"])
@pytest.mark.parametrize(
    "body", ["", "NO,no\n", "NO,no\nTG,no\n" * 20, "NO,yes\nNO,no\n" * 20, "NO,maybe\n"]
)
def test_records_that_teach_nothing(run, tmp_path, verb, body):
    (path := tmp_path / "r.csv").write_text("flag,detained\n" + body)
    assert run("fleet", verb, path).exit_code == 2
