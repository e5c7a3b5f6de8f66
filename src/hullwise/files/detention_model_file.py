"""A fitted detention model as versioned JSON."""

import json
from pathlib import Path

from pydantic import ValidationError

from hullwise.errors import InputError, Problem
from hullwise.files.atomic import write_atomically
from hullwise.files.text import decode, read_bytes
from hullwise.fleet.port_state.detention_model import DetentionModel
from hullwise.schema import faults_of

MAX_BYTES = 5_000_000


def write_detention_model(path: Path, model: DetentionModel) -> None:
    write_atomically(path, model.model_dump_json(indent=1, exclude_defaults=True) + "\n")


def read_detention_model(path: Path) -> DetentionModel:
    file, remedy = str(path), "Make one with `hullwise fleet fit`."
    text, _ = decode(read_bytes(path, limit=MAX_BYTES), file=file)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError(Problem(f"is not valid JSON. {remedy}", file=file, line=line)) from None
    if not isinstance(data, dict) or data.get("kind") != "hullwise detention model":
        raise InputError(Problem(f"is not a detention model. {remedy}", file=file))
    if data.get("format") != 1:
        message = "is in a format that this version cannot read. Upgrade hullwise, or fit it again."
        raise InputError(Problem(message, file=file, key="format"))
    data.pop("warnings", None)  # what `fleet fit --json` prints is a model too
    try:
        return DetentionModel.model_validate(data)
    except ValidationError as error:
        raise InputError(
            Problem(message, file=file, key=".".join(map(str, place)))
            for place, message in faults_of(error)
        ) from None
