"""Bad input is exit 2 with the file, line, key and remedy, from every verb that reads a case."""

import codecs
import json

import pytest

CASE = """\
name: Bjørn
service_life: 8
discount_rate: 0.04
campaigns: {cost: 100, required: [4]}
methods:
  visual:
    cost: 5
    pod: {model: constant, probability: 0.9}
member_sets:
  deck:
    count: 10
    methods: [visual]
    deterioration:
      model: power_corrosion
      rate: {dist: lognormal, mean: 0.5, sd: 0.2}
      coating_life: {dist: normal, mean: 2, sd: 0.5}
      critical_size: 5
    repair: {model: replace, cost: 50, above: 2}
    failure: {cost: 20000}
"""
RATE = "member_sets.deck.deterioration.rate"
SLIPS = [
    ("count: 10", "cuont: 10", 11, "member_sets.deck.cuont", "Did you mean 'count'?"),
    ("cost: 5\n", "cost: 5\n    cost: 6\n", 8, "cost", "Remove one."),
    ("sd: 0.2", "sd: -0.2", 15, f"{RATE}.sd", "at least 0"),
    ("ty: 0.9", "ty: 1.9", 8, "methods.visual.pod.probability", "at most 1"),
    ("[visual]", "[visaul]", 12, "member_sets.deck.methods[1]", "Did you mean 'visual'?"),
    ("[4]", "[4.5]", 4, "campaigns.required[1]", "Use year 4 or year 5"),
    ("rate: 0.04", "rate: .nan", 3, "discount_rate", "Give a"),
    ("size: 5", "size: NaN", 17, "member_sets.deck.deterioration.critical_size", "finite"),
    ("mean: 0.5", "mean: .inf", 15, f"{RATE}.mean", "Give a"),
    ("power_corrosion", "power_corosion", 13, "member_sets.deck.deterioration", "Did you mean"),
    ("life: 8\n", "life: 8\ntime_step: 0.001\n", 3, "time_step", "limit of 1,200"),
    ("name: Bjørn", "built: 30/06/2012", 1, "built", "as in 2012-06-30"),
    ("name: Bjørn", "templtes: {}", 1, "templtes", "Did you mean 'templates'?"),
]


@pytest.fixture
def write(tmp_path):
    def case(content, name="case.yaml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return case


@pytest.mark.parametrize("verb", ["check", "evaluate", "plan"])
@pytest.mark.parametrize(("old", "new", "line", "key", "remedy"), SLIPS)
def test_a_slip_is_located(run, write, verb, old, new, line, key, remedy):
    path = write(CASE.replace(old, new))
    result = run(verb, path, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    (message,) = result.stderr.splitlines()
    assert message.startswith(f"error: {path}, line {line}, {key}: ") and remedy in message


def test_all_errors_come_at_once(run, write):
    text = CASE
    for old, new, *_ in SLIPS[:7]:
        text = text.replace(old, new)
    messages = run("check", write(text)).stderr.splitlines()
    assert len(messages) == 7
    assert all(any(f" {key}: " in each for each in messages) for *_, key, _ in SLIPS[:7])


def test_unknown_set_and_method_and_time_off_the_grid_in_a_plan(run, write):
    plan = write("time,member_set,method\n2,dek,visual\n3,deck,x-ray\n4.5,deck,visual\n", "p.csv")
    result = run("evaluate", write(CASE), "--plan", plan)
    assert result.exit_code == 2
    for line, words in enumerate(("mean 'deck'?", "one of: visual", "off the grid"), 2):
        message = result.stderr.splitlines()[line - 2]
        assert message.startswith(f"error: {plan}, ") and words in message


@pytest.mark.parametrize("content", [b"", b"\n\n", b"# nothing\n", codecs.BOM_UTF8])
def test_an_empty_file(run, write, content):
    result = run("plan", write(content))
    assert result.exit_code == 2 and "case.yaml, line 1: is empty" in result.stderr


def test_a_missing_file_or_a_folder(run, tmp_path):
    for path in (tmp_path / "none.yaml", tmp_path):
        result = run("check", path)
        assert result.exit_code == 2 and "cannot be read" in result.stderr


@pytest.mark.parametrize("sets", ["", "[]", "{}", "5", "[5]", "{deck: 5}", "{deck: }", "[{a: 1}]"])
def test_member_sets_of_the_wrong_shape(run, write, sets):
    result = run("check", write(CASE.partition("member_sets:")[0] + f"member_sets: {sets}\n"))
    assert result.exit_code == 2 and "line 9, member_sets" in result.stderr


def test_a_zero_spread_is_a_constant(run, write):
    old = "{dist: normal, mean: 2, sd: 0.5}"
    spread, constant = (
        json.loads(run("evaluate", write(CASE.replace(old, new)), "--json").stdout)["cost"]
        for new in ("{dist: lognormal, mean: 2, cov: 0}", "2")
    )
    assert spread == pytest.approx(constant, rel=1e-9) and constant["failure"] > 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_yaml_saved_on_windows(run, write, encoding):
    clean = run("evaluate", write(CASE), "--json").stdout
    saved = run("evaluate", write(CASE.replace("\n", "\r\n").encode(encoding)), "--json")
    assert (saved.exit_code, saved.stdout, saved.stderr) == (0, clean, "")


def test_targets_out_of_reach(run, write, tmp_path):
    path = write(CASE + "    target: {annual_pf: 1e-12}\n")
    result = run("plan", path, "--out", tmp_path / "plan.csv")
    assert result.exit_code == 3 and "deck" in result.stderr and "year" in result.stderr
    assert not (tmp_path / "plan.csv").exists()
    assert run("evaluate", path).exit_code == 0


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("".join(f"  s{n}: *set\n" for n in range(5000)), "limit of 5,000"),
        ("#" * 4_000_000, "limit of 4 MB"),
        ("a: " + "[" * 100 + "]" * 100, "limit of 40 levels"),
        ("a:\n" + "- *rate\n" * 50_001, "limit of 50,000 aliases"),
    ],
    ids=["sets", "size", "nesting", "aliases"],
)
def test_limits(run, write, extra, words):
    anchored = CASE.replace("  deck:", "  deck: &set").replace("rate: 0.04", "rate: &rate 0.04")
    result = run("check", write(anchored + extra))
    assert result.exit_code == 2 and words in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("rate: 0.04", "rate: 5", "write 0.05"),
        ("constant, probability: 0.9", "exponential, scale: 1, threshold: 9", "PoD threshold"),
        ("critical_size: 5", "critical_size: {dist: normal, mean: 3, sd: 9}", "first year"),
    ],
)
def test_check_warns_of_the_implausible(run, write, old, new, words):
    result = run("check", write(CASE.replace(old, new)))
    assert result.exit_code == 0 and words in result.stderr and "1 warning" in result.stdout


def test_a_failed_write_leaves_the_old_plan_and_no_draft(run, write, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    case, out = write(CASE), write("old", "plan.csv")
    monkeypatch.setattr("os.fsync", full)
    result = run("plan", case, "--out", out)
    assert result.exit_code == 2 and "No space left" in result.stderr
    assert out.read_text() == "old" and set(tmp_path.iterdir()) == {case, out}
