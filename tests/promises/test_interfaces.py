"""Programs that were written against a release keep working. Additions pass; removals fail."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

import hullwise
from tests.promises import surface
from tests.promises.surface import broken


@pytest.fixture(scope="module")
def results(stored):
    return surface.results()


@pytest.fixture(scope="module")
def printed(stored):
    return surface.printed()


def test_the_python_api(results):
    assert broken("python", [*surface.signatures(), *surface.attributes(results)]) == []


def test_the_flags():
    assert broken("flags", surface.flags()) == []


def test_the_json_keys(printed):
    assert broken("json", surface.json_keys(printed)) == []


def test_the_routes(stored):
    assert broken("routes", surface.routes(stored)) == []


def test_the_keys_of_a_case():
    assert broken("case", surface.case_keys()) == []


def test_a_rename_or_a_new_required_option_is_caught_and_an_addition_is_not():
    lines = list(surface.flags())

    def edited(old, new):
        return broken("flags", [new if line == old else line for line in lines])

    assert broken("flags", [*lines, "plan: --new"]) == []
    assert edited("plan: --gap VALUE", "plan: --share VALUE") == ["plan: --gap VALUE"]
    needs = "report: requires only (ARGUMENT, --out)"
    assert edited(needs, "report: requires only (ARGUMENT, --out, --plan)") == [needs]
    assert edited(needs, "report: requires only (ARGUMENT)") == []


def test_the_manual_names_all_that_is_public():
    named = set(re.findall(r"`(\w+)[`(]", surface.PAGE.read_text("utf-8")))
    assert set(dir(hullwise)) - named == {"__version__"}


def test_only_the_parts_for_developers_name_inner_modules():
    for page in (*surface.PAGE.parent.glob("*.md"), surface.PAGE.parents[1] / "README.md"):
        for_users = re.split(r"(?m)^#+ (?:For developers|Add|Extend)", page.read_text("utf-8"))[0]
        assert not re.findall(r"from hullwise\.\S+|hullwise\.[a-z_]+\.[a-z_]+", for_users), page


def test_every_verb_with_json_gives_its_format_version_and_warnings(printed):
    offering = {
        verb for verb, each in surface.verbs() if "as_json" in {p.name for p in each.params}
    }
    assert set(map(surface.verb_of, printed)) == offering
    for line, data in printed.items():
        assert (data["format"], data["version"]) == (1, hullwise.__version__), line
        assert all(isinstance(each, str) for each in data["warnings"]), line


@pytest.mark.parametrize(
    ("function", "line"),
    [
        ("evaluate", "evaluate frame.yaml"),
        ("survey", "survey assets/barge.yaml"),
        ("fit_pod", "fit pod data/hit-miss.csv"),
        ("fit_corrosion", "fit corrosion data/gaugings.csv --coating-life 5"),
        ("fit_paris", "fit paris data/crack-growth.csv --stress-range 80"),
        ("reliability", "reliability problem.yaml --method form"),
        ("assess_hull", "hull section.yaml"),
        ("plan_fleet", "fleet plan assets --jobs 1"),
        ("check", "check survey/tanker.yaml"),
        ("list_flags", "fleet flags data/flags.csv"),
        ("fit_detention", "fleet fit data/records.csv"),
        ("backtest_detention", "fleet backtest data/records.csv"),
    ],
)
def test_to_dict_is_what_the_verb_prints(results, printed, function, line):
    assert json.loads(json.dumps(results[function].to_dict())) == printed[line]


def test_the_exit_status(run):
    text = Path("frame.yaml").read_text("utf-8")
    Path("strict.yaml").write_text(text.replace("annual_pf: 0.01", "annual_pf: 1e-30"), "utf-8")
    lines = ("evaluate strict.yaml", "plan absent.yaml", "plan --absent", "plan strict.yaml")
    assert [run(*line.split()).exit_code for line in lines] == [0, 2, 2, 3]
    with pytest.raises(hullwise.TargetsNotMetError) as unmet:
        hullwise.plan(hullwise.load("strict.yaml"))
    assert isinstance(unmet.value.proved, bool)


def test_an_input_error_says_where():
    Path("slip.yaml").write_text(Path("frame.yaml").read_text().replace("name:", "nam:"))
    with pytest.raises(hullwise.InputError) as error:
        hullwise.load("slip.yaml")
    (problem,) = error.value.problems
    assert (problem.file, problem.line, problem.key) == ("slip.yaml", 3, "nam")
    assert (problem.sheet, problem.cell) == (None, None) and "'name'" in problem.message


@pytest.mark.parametrize(
    ("line", "given"),
    [
        ("plan frame.yaml --previous plan.csv", "plan.csv"),
        ("report frame.yaml --plan plan.xlsx", "plan.xlsx"),
        ("survey assets/barge.yaml", "assets/findings.csv"),
        ("fleet rank fleet/ships.csv", "fleet/ships.csv"),
        ("fleet flags data/flags.csv", "data/flags.csv"),
        ("fleet fit data/records.csv", "data/records.csv"),
        ("fleet fit data/records.csv", "frame.yaml"),
        ("fleet plan assets --jobs 1", "assets/register.csv"),
    ],
)
def test_out_replaces_no_input(run, line, given):
    before = Path(given).read_bytes()
    assert run(*line.split(), "--out", given).exit_code == 2
    assert Path(given).read_bytes() == before


def test_save_writes_what_out_does(results):
    for name, sheet in (
        ("survey", "Members"),
        ("rank_fleet", "Ranking"),
        ("plan_fleet", "Calendar"),
    ):
        hullwise.save("saved.xlsx", results[name])
        assert openpyxl.load_workbook("saved.xlsx")[sheet].max_row > 1
    with pytest.raises(hullwise.InputError, match=r"End it in \.html"):
        hullwise.save("saved.xlsx", results["assess_hull"])
    hullwise.save("saved.json", results["fit_detention"])
    assert hullwise.rank_fleet("fleet/ships.csv", model="saved.json").ships[0].detention_probability
    with pytest.raises(hullwise.InputError, match=r"End it in \.json"):
        hullwise.save("saved.xlsx", results["fit_detention"])
    with pytest.raises(hullwise.InputError, match="save_plan"):
        hullwise.save("saved.xlsx", results["plan"])


@pytest.mark.parametrize(
    ("function", "path", "keywords", "said"),
    [
        ("reliability", "problem.yaml", {"method": "from"}, "Did you mean 'form'"),
        ("reliability", "problem.yaml", {"cov": 0}, "--cov"),
        ("reliability", "problem.yaml", {"ages": [5]}, "for a case"),
        ("fit_pod", "data/hit-miss.csv", {"model": "loglogistic"}, "'log_logistic'"),
        ("fit_corrosion", "data/gaugings.csv", {"dist": "gumbel"}, "unknown dist"),
        ("fit_paris", "data/crack-growth.csv", {"m": -3}, "--m"),
        ("assess_hull", "section.yaml", {"wastage": {"dek": 1}}, "Did you mean 'deck'"),
        ("assess_hull", "section.yaml", {"wastage": 0, "gaugings": "a.csv"}, "one of the two"),
    ],
)
def test_python_refuses_what_the_verb_refuses(function, path, keywords, said):
    with pytest.raises(hullwise.InputError, match=said):
        getattr(hullwise, function)(path, **keywords)


def test_a_sections_methods_agree_with_assessing_it_at_that_wastage(results):
    hull, worn = results["assess_hull"], hullwise.assess_hull("section.yaml", wastage={"deck": 1})
    deck = [1, 0, 0, 0, 0]
    assert hull.ultimate_moments(deck).sagging == pytest.approx(
        worn.strength.ultimate_moment.sagging
    )
    pf = hull.collapse_probability(deck)
    assert pf == pytest.approx(worn.to_dict()["annual_pf"], rel=0.2)  # by the response surface
    assert hull.collapse_probability(deck, capacity_score=-3, wave_score=3) > pf
