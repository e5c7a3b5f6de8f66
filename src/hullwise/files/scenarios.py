"""A scenario file: weighted versions of a case's uncertain inputs."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, PlainValidator

from hullwise.errors import InputError
from hullwise.files.yaml_file import read_yaml
from hullwise.lifecycle.case import Case
from hullwise.planning.scenarios import MAX_SCENARIOS, Scenario
from hullwise.planning.variations import Change, change_of, varied
from hullwise.schema import Fault, Model, Name, Positive


def _amount(given: object) -> Change:
    try:
        return change_of("", str(given))
    except ValueError:
        raise ValueError("give a value, such as 0.03, or a factor, such as x0.5.") from None


class _Scenario(Model):
    weight: Positive = 1.0
    inputs: dict[Name, Annotated[Change, PlainValidator(_amount)]] = Field(default_factory=dict)


class _File(Model):
    format: Literal[1]
    scenarios: Annotated[dict[Name, _Scenario], Field(min_length=1, max_length=MAX_SCENARIOS)]


def load_scenarios(path: str | Path, case: Case) -> list[Scenario]:
    """An InputError locates each input that the case does not have or cannot take."""
    document = read_yaml(Path(path))
    scenarios, faults = [], list[Fault]()
    for name, each in document.validate(_File).scenarios.items():
        changes = [Change(key, c.factor, c.value) for key, c in each.inputs.items()]
        for change in changes:
            try:
                varied(case, change)
            except InputError as error:
                at = ("scenarios", name, "inputs", change.input)
                faults += [(at, problem.message) for problem in error.problems]
        scenarios.append(Scenario(name, tuple(changes), each.weight))
    if faults:
        raise InputError(document.problems(faults))
    return scenarios
