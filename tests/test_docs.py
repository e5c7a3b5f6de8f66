"""The README and the manual work as they are written, each page from top to bottom.

A command that cannot run here, or is slow, is only parsed against the real options, and is listed
below. `make manual` runs the slow ones too.
"""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import click
import jsonschema
import pytest
from ruamel.yaml import YAML

from hullwise import load
from hullwise.cli.main import cli
from hullwise.files.case_schema import case_schema
from hullwise.files.scenarios import load_scenarios
from hullwise.planning import planner, workers
from tests import pages
from tests.pages import PAGES, ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

CANNOT_RUN = (
    "hullwise serve",  # it never ends; tests/web runs it
    "--scheduler",  # it needs a cluster; tests/cli/fleet starts one
)
SLOW = (  # each takes over 10 CPU seconds
    "hullwise fleet surfaces --out src/hullwise/fleet/risk/surfaces.json",
    "hullwise plan examples/cargo-ship.yaml",
    "hullwise plan examples/jacket.yaml",
    "hullwise policy examples/jacket.yaml --no-unseen-repairs --json",
    "hullwise sensitivity examples/ballast-tank.yaml",
    "hullwise sensitivity examples/ballast-tank.yaml --vary corrosion life=x0.8,x1.25",
    "hullwise sensitivity examples/ballast-tank.yaml --vary member_sets.*.repair.cost"
    " --vary discount_rate=0,0.08",
)
SHELL = {"mkdir", "cp"}
SET_UP = {"make", "py", "python3", "pip", "pytest", "export", "dask", ".", ".venvScriptsactivate"}
"""These install, test or start other programs. They are not run."""
USUAL_ADDRESS = "http://127.0.0.1:8642"


def is_synopsis(words):
    return any(re.fullmatch(r"[A-Z]{2,}\]?", word) for word in words)


def parse(words, *, whole):
    """Checks the verb and the options' names; with `whole`, the arguments and values too."""
    command, rest = cli, words[1:]
    while isinstance(command, click.Group) and rest and not rest[0].startswith("-"):
        command = command.get_command(click.Context(command), rest.pop(0))
        assert command, f"unknown verb in {words}"
    known = {
        "--help",
        *(name for each in command.params for name in each.opts + each.secondary_opts),
    }
    assert set(re.findall(r"--[\w-]+", " ".join(rest))) <= known, words
    if whole:
        command.make_context(command.name, rest)


def follow(words, run):
    line = " ".join(words)
    if words[0] in SHELL:
        subprocess.run(words, check=True)
    elif words[0] == "python":  # benchmarks take minutes, and tests/validation runs the others
        assert (ROOT / words[1]).is_file(), line
    elif words[0] != "hullwise":
        assert words[0] in SET_UP, f"if this is no command, mark its block as text: {line}"
    elif is_synopsis(words) or any(part in line for part in CANNOT_RUN):
        parse(words, whole=not is_synopsis(words))
    elif line in SLOW and not os.environ.get("HULLWISE_WHOLE_MANUAL"):
        parse(words, whole=True)
        assert all(Path(word).exists() for word in words if word.startswith("examples/")), line
    else:
        result = run(*words[1:])
        assert result.exit_code == 0, f"{line}\n{result.stderr}"


@pytest.fixture(scope="module")
def plans_found():
    return []


@pytest.fixture
def checkout(tmp_path, monkeypatch, plans_found):
    """A copy to work in. Many pages plan the same example, which is searched only once."""
    for folder in ("examples", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "src/hullwise/fleet/risk").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    search = planner._optimal

    def search_once(case, *settings):
        asked = case, settings[:-2]  # the last two share the work and report on it
        for earlier, result in plans_found:
            if earlier == asked:
                return result
        plans_found.append((asked, search(case, *settings)))
        return plans_found[-1][1]

    monkeypatch.setattr(planner, "_optimal", search_once)
    monkeypatch.setattr(workers, "cores", lambda: 1)  # so that fleets are planned in process


@each_page
def test_commands_and_code_run(page, checkout, run, monkeypatch, request):
    names = {}
    for block in pages.blocks(page):
        for words in block.commands():
            follow(words, run)
        if block.language == "python":
            code = "\n" * (block.line - 1) + block.text  # a traceback then shows the page's line
            if USUAL_ADDRESS in code:  # the test's own server has whichever port was free
                monkeypatch.setenv("no_proxy", "127.0.0.1")
                code = code.replace(USUAL_ADDRESS, request.getfixturevalue("running").url)
            exec(compile(code, str(page), "exec"), names)


def test_each_slow_command_is_still_in_the_manual():
    blocks = [block for page in PAGES for block in pages.blocks(page)]
    assert set(SLOW) <= {" ".join(words) for block in blocks for words in block.commands()}


@each_page
def test_commands_in_sentences_exist(page):
    for words in pages.commands_in_prose(page):
        parse(words, whole=False)


def yaml_blocks():
    for page in PAGES:
        for block in pages.blocks(page):
            if block.language == "yaml":
                yield pytest.param(block.text, id=f"{page.name}:{block.line}")


@pytest.fixture(scope="module")
def schema():
    return case_schema() | {"required": []}


@pytest.mark.parametrize("text", list(yaml_blocks()))
def test_whole_cases_run_and_parts_fit_the_schema(text, schema, run, tmp_path):
    data = json.loads(json.dumps(YAML(typ="safe").load(text) or {}, default=str))
    groups, file = schema["definitions"], tmp_path / "given.yaml"
    file.write_text(text, "utf-8")
    if {"service_life", "methods", "member_sets"} <= data.keys():
        result = run("evaluate", file)
        assert result.exit_code == 0, result.stderr
    elif "variables" in data:
        result = run("reliability", file)
        assert result.exit_code == 0, result.stderr
    elif "scenarios" in data:
        assert load_scenarios(file, load(ROOT / "examples/ballast-tank.yaml"))
    else:
        homes = [schema, groups["MemberSet"], groups["Method"], groups["Section"]]
        fitting = [home for home in homes if data.keys() <= home["properties"].keys()]
        assert fitting, "these are not the keys of a case, a set, a method or a section"
        jsonschema.Draft7Validator(fitting[0] | {"definitions": groups}).validate(data)


@each_page
def test_links_resolve(page):
    broken = []
    for link in pages.links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in pages.anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_leads_to_every_page():
    linked = {ROOT / link.partition("#")[0] for link in pages.links(PAGES[0])}
    assert not set(PAGES[1:]) - linked
