import csv
import json
import re
import tomllib
from datetime import date, datetime
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest

from hullwise import InputError, rank_fleet
from hullwise.files.starter import write_starter

DAY = ("--as-of", "2025-12-01")
RECORDS = Path(__file__).parents[3] / "examples/fleet/invented-records.csv"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write_starter("fleet", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def rank(run, folder):
    def ranked(*words):
        inspections = ("--inspections", "inspections.csv")
        result = run("fleet", "rank", "ships.csv", *inspections, *DAY, "--json", *words)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return ranked


def named(result, name):
    return next(ship for ship in result["ships"] if ship["name"] == f"Invented {name}")


def test_the_example_fleet_ranks_as_an_officer_would(run, tmp_path):
    *_, command = run("new", "fleet", tmp_path / "a").stdout.splitlines()
    result = run(*command.split()[1:], *DAY)
    assert (result.exit_code, result.stderr) == (0, "")
    assert "not a calibrated" in result.stdout and max(map(len, result.stdout.splitlines())) <= 80
    detained, pattern = {"Aspen", "Larch"}, r"(?m)^\d\. Invented (\w+)"
    assert detained < set(re.findall(pattern, result.stdout))
    by_failure = run(*command.split()[1:], *DAY, "--by", "failure", "--top", 2)
    assert set(re.findall(pattern, by_failure.stdout)) == detained
    assert run("new", "fleet", tmp_path / "a").exit_code == 2


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("container_ships_2020.csv", 4456),
        ("tankers_2025.csv", 8896),
        ("mixed_semicolon_2017.csv", 20_000),
        ("shipbreaking_2024.xlsx", 410),
    ],
)
def test_a_real_list_ranks_unedited_and_loses_no_row(shared, name, rows):
    ranking = rank_fleet(shared / "data/fleet/fleets" / name, as_of=date(2025, 12, 1))
    lines = [each.ship.row for each in ranking.ships] + [each.row for each in ranking.skipped]
    assert len(lines) == len(set(lines)) == rows
    risks = [ship.risk for ship in ranking.ships]
    assert risks == sorted(risks, reverse=True) and 0 < risks[-1] < risks[0] < 1e8
    assert any("mislabel" in str(each) for each in ranking.warnings) == name.startswith("mixed")


def test_the_day_may_be_a_datetime_but_no_text(folder):
    assert rank_fleet("ships.csv", as_of=datetime(2025, 12, 1, 9)).as_of == date(2025, 12, 1)
    with pytest.raises(InputError, match="Give a date"):
        rank_fleet("ships.csv", as_of="2025-12-01")


def test_a_budget_says_why_it_passes_over_higher_ranks(run, folder):
    words = "--inspections", "inspections.csv", "--budget", 3, "--out", "report.html"
    shown = run("fleet", "rank", "ships.csv", *DAY, *words).stdout
    for text in (shown, (folder / "report.html").read_text(encoding="utf-8")):
        assert "Priority I must be inspected, and comes first in a budget." in text


def test_top_and_budget_keep_every_row(rank):
    whole, top, budget = rank(), rank("--top", 3), rank("--budget", 3)
    assert top["ships"] == whole["ships"][:3]
    for result in (top, budget):
        assert sorted(x["row"] for x in result["ships"] + result["skipped"]) == list(range(2, 26))
    due = [ship for ship in whole["ships"] if ship["paris"]["priority"] == "I"]
    assert any(ship["rank"] > 3 for ship in due) and all(ship in budget["ships"] for ship in due)
    assert "priority I" in rank("--budget", 1)["warnings"][-1]


def test_every_format_holds_the_same_ranking_and_text_stays_text(run, folder):
    Path("odd.csv").write_text(
        "Nr,name,type,Baujahr!,gt\n"
        "0000012,=1+1,Bulker,1999,30000\n"
        "0000012,Twice,Bulker,1999,30000\n"
        ",<b>Ærø</b> $a_b$,Ferry,2001,9000\n"
        "0000024,Later,Bulker,2031,30000\n",
        "utf-8",
    )
    outs = [word for end in ("csv", "xlsx", "json", "html") for word in ("--out", f"out.{end}")]
    columns = ("--columns", "imo=Nr,year_built=Baujahr!")
    printed = run("fleet", "rank", "odd.csv", *DAY, *columns, *outs, "--json").stdout
    result = json.loads(printed)
    assert printed.isascii() and printed == Path("out.json").read_text()
    assert [entry["row"] for entry in result["skipped"]] == [3, 5]
    ships = [(ship["name"], ship["risk"]) for ship in result["ships"]]
    assert {name for name, _ in ships} == {"=1+1", "<b>Ærø</b> $a_b$"}

    header, *cells = openpyxl.load_workbook("out.xlsx").active.iter_rows()
    assert [(row[2].value, row[6].value) for row in cells[:2]] == ships
    assert header[6].value == "risk" and all(row[2].data_type == "s" for row in cells[:2])
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["risk"]) for row in rows[:2]] == [risk for _, risk in ships]
    assert [row["row"] for row in rows if row["skipped"]] == ["3", "5"]

    page, tags = Path("out.html").read_text("utf-8"), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    assert not {"b", "script"} & {tag for tag, _ in tags} and "&lt;b&gt;Ærø" in page
    links = [v for _, given in tags for k, v in given.items() if k.endswith(("href", "src"))]
    assert all(link.startswith(("#", "data:")) for link in links)
    assert sum("ship" in given.get("class", "").split() for _, given in tags) == 2
    for words in ("not a calibrated forecast", "A generic bulk carrier", "Partly modelled", "2031"):
        assert words in page


def test_the_library_gives_what_the_command_prints(rank):
    ranking = rank_fleet("ships.csv", as_of=date(2025, 12, 1), inspections="inspections.csv")
    assert ranking.to_dict() == rank()


def test_a_list_with_no_ship_to_rank(run, folder):
    Path("new.csv").write_text("name,type,built\nLater,Bulker,2040\n")
    result = run("fleet", "rank", "new.csv", *DAY, "--out", "a.html", "--out", "a.csv")
    assert result.exit_code == 0 and "not yet built" in result.stdout
    assert "not yet built" in Path("a.html").read_text("utf-8")


def test_ranking_by_detention_and_by_failure(run, rank):
    assert run("fleet", "fit", RECORDS, "--out", "model.json").exit_code == 0
    by_risk = rank("--model", "model.json")["ships"]
    for by in ("detention", "failure"):
        ships = rank("--model", "model.json", "--by", by)["ships"]
        chances = [ship[f"{by}_probability"] for ship in ships]
        assert chances == sorted(chances, reverse=True)
        assert [ship["row"] for ship in ships] != [ship["row"] for ship in by_risk]


def test_the_unedited_copies_change_nothing(rank):
    copies = [
        word for n in ("parameters", "rules", "dimensions") for word in (f"--{n}", f"{n}.toml")
    ]
    assert rank(*copies, "--lifeboats", "lifeboats") == rank()


def test_each_override_takes_effect(rank):
    before = rank()
    Path("p.toml").write_text(
        "[valuation]\nlife = 6e6\n[trades.home]\nwaves = 1.1\ncorrosion = 1\nwords = ['baltic']"
    )
    after = rank("--parameters", "p.toml")
    assert (
        named(after, "Oak")["consequences"]["lives"]
        == 2 * named(before, "Oak")["consequences"]["lives"]
    )
    assert (
        named(after, "Juniper")["failure_probability"]
        > 2 * named(before, "Juniper")["failure_probability"]
    )
    sources = {d.name: d.source for d in rank_fleet("ships.csv", parameters="p.toml").defaults}
    assert "p.toml" in sources["valuation"] and "p.toml" not in sources["growth_law"]

    tree = Path("lifeboats/davit-lifeboats.xml")
    tree.write_text(tree.read_text().replace('"0.003"', '"0.03"'))
    edited = named(rank("--lifeboats", "lifeboats"), "Holly")["launch_failure"]["davit_lifeboats"]
    assert edited > 3 * named(before, "Holly")["launch_failure"]["davit_lifeboats"]

    Path("d.toml").write_text('[groups."bulk carrier"]\ngt = { median = 90000 }')
    assert named(rank("--dimensions", "d.toml"), "Spruce")["gt"] == 90_000

    Path("flags.csv").write_text("flag,list\nMalta,black\n")
    listed = named(rank("--flag-list", "flags.csv"), "Hickory")
    assert listed["paris"]["scored"]["flag"] and listed["risk"] > named(before, "Hickory")["risk"]
    assert "flag" not in listed["tokyo"]["scored"]

    Path("classes.csv").write_text("class,performance\nTL,very low\n")
    assert named(rank("--class-list", "classes.csv"), "Willow")["paris"]["scored"][
        "class performance"
    ]

    rules = Path("rules.toml")
    rules.write_text(
        rules.read_text("utf-8").replace("high_risk_from = 5", "high_risk_from = 3"), "utf-8"
    )
    assert named(before, "Beech")["paris"]["profile"] == "standard"
    assert named(rank("--rules", rules), "Beech")["paris"]["profile"] == "high"


def test_dates_after_the_paris_change_warn(run, folder):
    assert "2027" in run("fleet", "rank", "ships.csv", "--as-of", "2027-08-01").stderr


def test_every_table_of_parameters_names_its_source(folder):
    tables = tomllib.loads(Path("parameters.toml").read_text("utf-8"))
    del tables["format"]

    def sourced(table):
        return isinstance(table, dict) and ("source" in table or all(map(sourced, table.values())))

    assert [name for name, table in tables.items() if not sourced(table)] == []


@pytest.mark.parametrize(
    ("words", "content", "message"),
    [
        ("--parameters x.toml", "[valuation]\nlief = 1", "valuation.lief: unknown key 'lief'. Did"),
        ("--parameters x.toml", "[loss]\ndeaths = 25", "loss.deaths: 25 is out of range"),
        ("--parameters x.toml", "[cracks]\nby_age = [1, 2]", "give 6 factors"),
        ("--parameters x.toml", "[types.tanker]\nprice = 'x'", "unknown price"),
        ("--parameters x.toml", "[outfit.counts]\ndavit_lifeboats = 0", "needs an appliance"),
        ("--parameters x.toml", "loss: 1", "not valid TOML"),
        ("--dimensions x.toml", "[teu]\nsd = -1", "teu.sd: give a number"),
        ("--rules x.toml", "regime = 1", "unknown key"),
        ("--lifeboats nowhere", "", "no folder of fault trees"),
        ("--by detention", "", "needs --model"),
        ("--top 2 --budget 2", "", "one of them"),
        ("--out ships.csv", "", "would be overwritten"),
        ("--out a.pdf", "", "ending"),
    ],
)
def test_bad_input_is_refused_with_its_reason(run, folder, words, content, message):
    Path("x.toml").write_text(content)
    result = run("fleet", "rank", "ships.csv", *words.split())
    assert result.exit_code == 2 and message in result.stderr
