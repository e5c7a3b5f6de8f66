"""A member set as a template with some of its values overridden."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hullwise.errors import Problem, unknown
from hullwise.files.yaml_file import Document
from hullwise.schema import KeyPath, as_typed

MAX_TEMPLATES = 500
_SPREADS = ("sd", "cov", "shape")


def overridden(base: Any, own: Any, at: KeyPath = ()) -> Any:
    """`own` laid over `base`, key by key. Neither is changed.

    A number over a distribution is its mean, since a constant would silently drop the scatter.
    Another `model`, `preset` or `dist` replaces the whole, and one spread replaces another.
    """
    if not isinstance(base, Mapping):
        return own
    if "dist" in base and isinstance(own, int | float | str):
        own = {"mean": own}
    if not isinstance(own, Mapping) or "dist" in own:
        return own
    # The repairs share their keys; the models of deterioration and detection do not.
    is_repair = at == ("repair",) or at[:-1] == ("repair_options",)
    if not is_repair and "model" in base and own.get("model", base["model"]) != base["model"]:
        return own
    if at[-1:] == ("pod",) and own.get("preset", base.get("preset")) != base.get("preset"):
        return own
    respread = "dist" in base and any(key in own for key in _SPREADS)
    kept = {key: value for key, value in base.items() if not (respread and key in _SPREADS)}
    return kept | {key: overridden(kept.get(key), own[key], (*at, key)) for key in own}


def value_at(data: Any, path: KeyPath) -> Any:
    """None where there is no such key."""
    for step in path:
        if isinstance(data, Mapping):
            data = data.get(step)
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            data = data[step]
        else:
            return None
    return data


@dataclass(frozen=True)
class Template:
    name: str
    data: Mapping[str, Any]
    layers: tuple[KeyPath, ...]
    """Where it stands in the case file, and then each template that it builds on."""


def read_templates(document: Document) -> tuple[dict[str, Template | None], list[Problem]]:
    """The case's templates, with None for one that is at fault."""
    given = document.data.get("templates") or {}
    if not isinstance(given, Mapping) or len(given) > MAX_TEMPLATES:
        message = f"give up to {MAX_TEMPLATES} names, each with the keys of a member set below it."
        return {}, [document.problem(("templates",), message)]
    templates: dict[str, Template | None] = {}
    problems = []
    for name, own in given.items():
        at = ("templates", name)
        template = None
        if not isinstance(own, Mapping):
            problems.append(document.problem(at, "give the keys of a member set below the name."))
        elif "template" not in own:
            template = Template(name, own, (at,))
        elif (parent := str(as_typed(own["template"]))) not in templates:
            late = "a template builds only on one that stands above it. Move it down."
            message = late if parent in given else unknown("template", parent, templates)
            problems.append(document.problem((*at, "template"), message))
        elif base := templates[parent]:
            template = Template(name, built_on(base, own), (at, *base.layers))
        templates[name] = template
    return templates, problems


def built_on(template: Template, own: Mapping[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = overridden(template.data, {k: own[k] for k in own if k != "template"})
    return data


def replaced(data: Any, path: KeyPath, value: Any) -> Any:
    """A copy with `value` at `path`. Only what lies on the path is copied."""
    if not path:
        return value
    step, inner = path[0], replaced(value_at(data, path[:1]), path[1:], value)
    if isinstance(data, list | tuple) and isinstance(step, int):
        return [*data[:step], inner, *data[step + 1 :]]
    return {**(data if isinstance(data, Mapping) else {}), step: inner}
