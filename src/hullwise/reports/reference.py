"""The manual's reference page, from the JSON Schema of a case."""

import json
from collections.abc import Mapping
from typing import Any

Schema = Mapping[str, Any]

_OPENING = """\
# Every key of a case

`hullwise schema --reference --out docs/reference.md` writes this page. Change the docstrings of
the models, not the page.

A key marked **required** may come from a [template](registers.md) or a PoD preset instead. A dash
marks a key that may be left out and then has no value. [Deterioration models](models.md) and
[hull girder](hull.md) give the source of each default, or say that it is assumed.

## In an editor

An editor with the YAML language server, such as Visual Studio Code with its YAML extension, can
complete keys, show their meaning and mark mistakes as you type. Write the
[JSON Schema](case.schema.json) beside the case:

```sh
hullwise schema --out case.schema.json
```

Then make this the first line of the case:

```yaml
# yaml-language-server: $schema=case.schema.json
```

The schema checks each key and value on its own, in the spelling given here. It asks for no key
that a template could give, and opens no file. `hullwise check` checks the whole.
"""
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false"}


def reference(schema: Schema) -> str:
    """Markdown: a table for the case, and one for each group of keys in it."""
    groups = schema["definitions"]
    lines = [_OPENING]
    for group in (schema, *groups.values()):
        lines += [f"## {group['title']}", "", _text(group["description"]), ""]
        lines += ["| Key | Type | Default | Unit | Meaning |", "|---|---|---|---|---|"]
        for key, each in group["properties"].items():
            if each["description"] == group["description"] and key == "model":
                each = {**each, "x-meaning": "Picks this model."}
            cells = (_kind(each, groups), _default(each), each.get("x-unit", ""))
            lines.append(f"| `{key}` | {' | '.join(cells)} | {_text(each['x-meaning'])} |")
        lines.append("")
    return "\n".join(lines)


def _text(words: str) -> str:
    return words.replace("|", r"\|").replace("*", r"\*")


def _kind(schema: Schema, groups: Schema, *, nested: bool = False) -> str:
    if "allOf" in schema:
        return _kind(schema["allOf"][0], groups)
    if "$ref" in schema:
        title = groups[schema["$ref"].rpartition("/")[2]]["title"]
        return f"[{title}](#{title.lower().replace(' ', '-')})"
    if "anyOf" in schema:
        options = [_kind(each, groups) for each in schema["anyOf"] if each.get("type") != "null"]
        return f"({' or '.join(options)})" if nested and len(options) > 1 else " or ".join(options)
    if "enum" in schema:
        return ", ".join(f"`{each}`" for each in schema["enum"])
    if "items" in schema:
        return f"list of {_kind(schema['items'], groups, nested=True)}"
    if "additionalProperties" in schema:
        names = (
            f"({_kind(schema['propertyNames'], groups)})" if "propertyNames" in schema else "name"
        )
        return f"{_kind(schema['additionalProperties'], groups, nested=True)} by {names}"
    if "pattern" in schema:
        return "fraction"
    if isinstance(schema["type"], list):
        return "text"
    bounds = [f"{sign} {schema[word]:.10g}" for word, sign in _BOUNDS.items() if word in schema]
    name = schema.get("format") or _TYPES.get(schema["type"], schema["type"])
    return f"{name} {' and '.join(bounds)}".strip()


def _default(schema: Schema) -> str:
    if "x-default" in schema:
        return str(schema["x-default"])
    if "default" not in schema:
        return "**required**"
    return "–" if schema["default"] in (None, [], {}) else f"`{_yaml(schema['default'])}`"


def _yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value)
