"""Describes each public interface as lines of text. A promised line must stay true for good.

python -m tests.promises.surface    adds today's new lines to the promised ones
"""

import datetime
import inspect
import json
import re
import shutil
import tempfile
from contextlib import chdir
from operator import attrgetter
from pathlib import Path

import click
from click.testing import CliRunner

import hullwise
from hullwise.cli.main import cli
from hullwise.web.app import create_app

HERE = Path(__file__).parent
STORED = HERE / "stored/0.1"
PAGE = HERE.parents[1] / "docs/python.md"

SHIPS = "fleet/ships.csv --inspections fleet/inspections.csv --as-of 2025-12-01"
RUNS = (
    "plan assets/barge.yaml",
    "plan frame.yaml --previous plan.csv",
    "plan frame.yaml --scenarios scenarios.yaml",
    "evaluate frame.yaml",
    "evaluate frame.yaml --plan plan.xlsx",
    "simulate frame.yaml --plan plan.csv --lives 1000",
    "compare frame.yaml --plan plan.csv",
    "sensitivity frame.yaml --vary discount_rate --jobs 1",
    "sensitivity frame.yaml --sweep annual_pf --limits 0.01 --jobs 1",
    "policy assets/barge.yaml",
    "check survey/tanker.yaml",
    "survey assets/barge.yaml",
    "fit pod data/hit-miss.csv",
    "fit corrosion data/gaugings.csv --coating-life 5",
    "fit paris data/crack-growth.csv --stress-range 80",
    "reliability problem.yaml --method form",
    "reliability frame.yaml --method form --age 4",
    "hull section.yaml",
    "fault-tree fire-main.xml --cut-sets",
    f"fleet rank {SHIPS} --model fleet/model.json --top 5",
    "fleet flags data/flags.csv",
    "fleet fit data/records.csv",
    "fleet backtest data/records.csv",
    "fleet plan assets --jobs 1",
)
"""Each is run with --json in a copy of the stored files."""

_METHODS = ("Plan.of", "Report.html", "Report.xlsx", "Report.ics", "Report.save")
_NOT_BUILT_BY_USERS = ("Case", "Result", "InputError", "TargetsNotMetError")
_KINDS = {bool: "yes or no", int: "number", float: "number", str: "text", list: "list"}


def signatures():
    for name in (*hullwise.__all__, *_METHODS):
        yield name
        member = attrgetter(name)(hullwise)
        if callable(member) and name not in _NOT_BUILT_BY_USERS:
            yield from _parameters(name, member)


def _parameters(name, function):
    if fields := getattr(function, "model_fields", None):
        yield from (f"{name}: keyword {key}" for key in fields)
        return
    parameters = list(inspect.signature(function).parameters.values())
    required = [each.name for each in parameters if each.default is each.empty]
    yield f"{name}: requires only ({', '.join(required)})"
    for place, each in enumerate(parameters, 1):
        how = "keyword" if each.kind == each.KEYWORD_ONLY else f"argument {place}"
        plain = isinstance(each.default, str | int | float)
        yield f"{name}: {how} {each.name}" + f" = {each.default!r}" * plain


def results():
    """One of each function whose result the manual describes."""
    frame, barge = hullwise.load("frame.yaml"), hullwise.load("assets/barge.yaml")
    return {
        "plan": hullwise.plan(frame),
        "evaluate": hullwise.evaluate(frame),
        "simulate": hullwise.simulate(frame, lives=1000),
        "compare": hullwise.compare(frame),
        "sensitivity": hullwise.sensitivity(frame, ["discount_rate"]),
        "sweep_target": hullwise.sweep_target(frame, [0.01]),
        "policy": hullwise.policy(barge),
        "survey": hullwise.survey(barge),
        "forecast": hullwise.forecast(barge, "deck"),
        "ship_average_pod": hullwise.ship_average_pod(frame, hullwise.load_plan("plan.csv", frame)),
        "fit_pod": hullwise.fit_pod("data/hit-miss.csv"),
        "fit_corrosion": hullwise.fit_corrosion("data/gaugings.csv", coating_life=5),
        "fit_paris": hullwise.fit_paris("data/crack-growth.csv", stress_range=80),
        "reliability": hullwise.reliability("problem.yaml", method="form"),
        "assess_hull": hullwise.assess_hull("section.yaml"),
        "load_fault_tree": hullwise.load_fault_tree("fire-main.xml"),
        "rank_fleet": hullwise.rank_fleet(
            "fleet/ships.csv",
            inspections="fleet/inspections.csv",
            as_of=datetime.date(2025, 12, 1),
            model="fleet/model.json",
        ),
        "plan_fleet": hullwise.plan_fleet("assets"),
        "check": hullwise.check("survey/tanker.yaml"),
        "list_flags": hullwise.list_flags("data/flags.csv"),
        "fit_detention": hullwise.fit_detention("data/records.csv"),
        "backtest_detention": hullwise.backtest_detention("data/records.csv"),
    }


def attributes(found):
    """Those that the manual lists. One that a result lacks raises AttributeError."""
    table = PAGE.read_text("utf-8").split("## Results")[1].split("\n## ")[0]
    for owner, names in re.findall(r"^\| `(.+?)` \| (.*) \|$", table, re.MULTILINE):
        record = eval(owner.replace("()", ""), {"NAME": "braces"}, dict(found))
        for name in re.findall(r"(?:^|[,;] |and )`(\w+)`", names):
            yield f"{owner}.{name}"
            if inspect.ismethod(member := getattr(record, name)):
                yield from _parameters(f"{owner}.{name}", member)


def verbs(command=cli, words=()):
    """Each verb as its words and its command."""
    if not isinstance(command, click.Group):
        yield " ".join(words), command
        return
    context = click.Context(command)
    for name in command.list_commands(context):
        yield from verbs(command.get_command(context, name), (*words, name))


def flags():
    for verb, command in verbs():
        if verb == "fleet surfaces":  # it rebuilds a file of the package
            continue
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        required = [
            "ARGUMENT" if each in arguments else each.opts[0]
            for each in command.params
            if each.required
        ]
        yield f"{verb}: requires only ({', '.join(required)})"
        for each in command.params:
            own = [f"argument {arguments.index(each) + 1}"] if each in arguments else None
            for name in own or each.opts + each.secondary_opts:
                yield f"{verb}: {name}" + " VALUE" * (not own and not each.is_flag)
                yield from [f"{verb}: {name} can be repeated"] * each.multiple
                yield from (f"{verb}: {name} {x}" for x in getattr(each.type, "choices", ()))


def printed():
    """What each run prints."""
    outputs = {}
    for line in RUNS:
        done = CliRunner().invoke(cli, [*line.split(), "--json"], catch_exceptions=False)
        assert done.exit_code == 0, f"{line}\n{done.stderr}"
        outputs[line] = json.loads(done.stdout)
    return outputs


def verb_of(line):
    words = line.split()
    return " ".join(words[: 1 + (words[0] in ("fit", "fleet"))])


def json_keys(outputs):
    for line, data in outputs.items():
        yield from (f"{verb_of(line)}: {key}" for key in _keys(data, ""))


def _keys(data, path):
    if isinstance(data, dict):
        for key, value in data.items():
            here = f"{path}.{key}".lstrip(".")
            yield here + (f" ({_KINDS[type(value)]})" if type(value) in _KINDS else "")
            if key not in ("then", "changes"):  # these are as deep or as long as the search has it
                yield from _keys(value, here)
    elif isinstance(data, list):
        for each in data:
            yield from _keys(each, f"{path}[]")


def routes(folder):
    described = create_app(folder).openapi()
    records = described["components"]["schemas"]
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            name = f"{method.upper()} {path}"
            parameters = route.get("parameters", ())
            required = [each["name"] for each in parameters if each["required"]]
            yield f"{name}: requires only ({', '.join(required)})"
            yield from (f"{name}: {each['in']} {each['name']}" for each in parameters)
            answers = {f"answers {code}": each for code, each in route["responses"].items()}
            for role, part in ({"takes": route.get("requestBody", {})} | answers).items():
                yield from [f"{name}: {role}"] * bool(part)
                for kind, content in part.get("content", {}).items():
                    record = content["schema"].get("$ref", "").rpartition("/")[2]
                    yield f"{name}: {role} {kind} {record}".rstrip()
                    if role == "takes":
                        yield _required(record, records[record])
    yield from _records(records)


def case_keys():
    schema = json.loads(CliRunner().invoke(cli, ["schema"]).stdout)
    records = {"case": schema} | schema["definitions"]
    yield from _records(records)
    yield from (_required(name, each) for name, each in records.items() if "properties" in each)


def _required(name, schema):
    return f"{name}: requires only ({', '.join(sorted(schema.get('required', ())))})"


def _records(schemas):
    for name, schema in schemas.items():
        for key, value in schema.get("properties", {}).items():
            yield f"{name}: {key}"
            for option in (value, *value.get("anyOf", ())):
                words = option.get("enum", [option["const"]] if "const" in option else ())
                yield from (f"{name}: {key} {word}" for word in words)


def promised(name):
    return (HERE / "promised" / f"{name}.txt").read_text("utf-8").splitlines()


def broken(name, lines):
    """The promised lines that are no longer true. What was null may now hold a value."""
    today = {each for line in lines for each in (line, line.rpartition(" (")[0])}
    return [line for line in promised(name) if line not in today and not _eased(line, today)]


def _eased(line, today):
    """Whether it is about required inputs, and some of them have become optional."""
    owner, found, names = line.partition(": requires only (")
    if not found:
        return False
    now = [each.removeprefix(owner + found) for each in today if each.startswith(owner + found)]
    return any(set(re.findall(r"[\w-]+", x)) < set(re.findall(r"[\w-]+", names)) for x in now)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(STORED, Path(scratch, "stored"))
        with chdir(folder):
            today = {
                "python": [*signatures(), *attributes(results())],
                "flags": list(flags()),
                "json": list(json_keys(printed())),
                "routes": list(routes(folder)),
                "case": list(case_keys()),
            }
    for name, lines in today.items():
        every = sorted({*promised(name), *lines})
        (HERE / "promised" / f"{name}.txt").write_text("\n".join(every) + "\n", "utf-8")


if __name__ == "__main__":
    main()
