"""From a row of any survey form to a finding: words to results, thickness to wastage."""

import datetime
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import TypeAdapter, ValidationError

from hullwise.deterioration.model import Deterioration, PlateThickness
from hullwise.deterioration.registry import AnyDeterioration
from hullwise.errors import Problem
from hullwise.files.spelling import as_spelt_in
from hullwise.files.tables import TableOptions
from hullwise.files.tables.header import folded
from hullwise.inspection.findings import Finding, problem_at
from hullwise.lifecycle.case import Date
from hullwise.lifecycle.clock import years_between
from hullwise.schema import Name, NonNegative, as_typed, faults_of, part_of

_ROUNDING = 0.101  # mm: two values that were each rounded to a tenth
_MOST_THICKNESS = 1.5  # times the as-built one, assumed: beyond any mill tolerance
_TIME_SLACK = 0.1  # years


class FindingsOptions(TableOptions):
    """How to read a table of findings, and what holds for the rows that do not say."""

    member_set: Name | None = None
    """The set of the rows that name none."""
    method: Name | None = None
    """The method of the rows that name none."""
    date: Date | None = None
    """The date of the rows that give no date or time."""
    time: NonNegative | None = None
    """years: their time since entry into service, in place of `date`."""


@cache
def words() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "finding_words.toml").read_text(encoding="utf-8"))


@cache
def _results() -> dict[str, str]:
    by_result = words()["results"].items()
    return {folded(word): result for result, others in by_result for word in (result, *others)}


@cache
def _models() -> TypeAdapter[Deterioration]:
    return TypeAdapter(AnyDeterioration)


class Known:
    """What the rest of a case says, before it is validated. Any of it may be absent or wrong."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.sets, self.methods = (
            {str(as_typed(name)): each for name, each in given.items()}
            if isinstance(given := data.get(key), Mapping)
            else {}
            for key in ("member_sets", "methods")
        )
        self.gaugings = [
            name
            for name, method in self.methods.items()
            if not part_of(method, "pod") and not part_of(method, "pod_by_damage")
        ]
        try:
            self.built: datetime.date | None = datetime.date.fromisoformat(str(data.get("built")))
        except ValueError:
            self.built = None
        self.plate = cache(self._plate)
        self.set_named = cache(lambda name: as_spelt_in(self.sets, name))
        self.method_named = cache(lambda name: as_spelt_in(self.methods, name))
        self.unusable: set[str] = set()
        """The sets whose model is in error, which the case reports itself."""

    def _plate(self, name: str) -> PlateThickness | None:
        try:
            model = _models().validate_python(part_of(self.sets.get(name), "deterioration"))
        except ValidationError:
            self.unusable.add(name)
            return None
        return model.plate_thickness()


class _RowError(Exception):
    """Its arguments are the key and the message."""


@dataclass
class Collector:
    """Gathers the findings of one source, and all that is wrong with them."""

    options: FindingsOptions
    known: Known
    findings: list[Finding] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def add_row(self, values: Mapping[str, Any], origin: Problem) -> None:
        """A row of a table, whose values are typed, or None for an empty cell."""
        row = {key: value for key, value in values.items() if value is not None}
        if not (row.keys() & {"result", "size", "thickness"} or row.get("repaired")):
            message = "this row has no result and no reading, so it was taken as not inspected."
            self.warnings.append(problem_at(origin, "result", message))
            return
        try:
            self._complete(row, origin)
            self._interpret(row, origin)
        except _RowError as error:
            self.errors.append(problem_at(origin, *error.args))
        else:
            self.add(row, origin)

    def add(self, row: dict[str, Any], origin: Problem) -> None:
        """A finding in our own words, which may give a `thickness` in place of its size."""
        if isinstance(row.get("member"), str):  # a Mac stores accents apart from their letters
            row["member"] = unicodedata.normalize("NFC", row["member"])
        try:
            if row.get("thickness") is not None:
                self._to_wastage(row, origin)
            self.findings.append(Finding.model_validate(row | {"origin": origin}))
        except _RowError as error:
            self.errors.append(problem_at(origin, *error.args))
        except ValidationError as error:
            self.errors += [
                problem_at(origin, str(path[0]) if path else None, message)
                for path, message in faults_of(error)
            ]

    def _complete(self, row: dict[str, Any], origin: Problem) -> None:
        options, known = self.options, self.known
        only = next(iter(known.sets)) if len(known.sets) == 1 else None
        if not (name := row.get("member_set") or options.member_set or only):
            raise _RowError("member_set", _missing("member set", "member_set: NAME"))
        row["member_set"] = known.set_named(name)
        if not row.keys() & {"time", "date"}:
            if options.date is None and options.time is None:
                raise _RowError("date", _missing("date or time", "date: 2024-05-31"))
            row |= {"date": options.date} if options.date else {"time": options.time}
        elif row.keys() >= {"time", "date"}:
            time = row.pop("time") if known.built else row.pop("date")
            if known.built and abs(years_between(known.built, row["date"]) - time) > _TIME_SLACK:
                message = "this does not match the row's date, and the date was used."
                self.warnings.append(problem_at(origin, "time", message))
        gauged = "thickness" in row and "result" not in row and len(known.gaugings) == 1
        if method := row.get("method") or options.method or (gauged and known.gaugings[0]):
            row["method"] = known.method_named(method)

    def _interpret(self, row: dict[str, Any], origin: Problem) -> None:
        given = row.get("result")
        result = None if given is None else _results().get(folded(given[:100]))
        if given is not None and result is None:
            raise _RowError(
                "result",
                f"'{given[:60]}' is not a result. Use nothing found, found, measured, or failed "
                "for a member that broke.",
            )
        if result == "repaired":
            if row.get("repaired") is False:
                raise _RowError("repaired", "the result says that it was. Correct one of the two.")
            row["repaired"], result = True, "found"
        gauging = row.get("method") in self.known.gaugings
        if (
            "thickness" in row
            and result not in (None, "measured")
            and (result == "failed" or not gauging)
        ):
            del row["thickness"]  # beside a search for cracks it is the plate's, and no reading
            message = "this thickness was not used, as the row's result is not `measured`."
            self.warnings.append(problem_at(origin, "thickness", message))
        if result == "nothing found" and not gauging and "size" in row:
            if row.pop("size"):
                raise _RowError("size", "nothing was found, yet there is a size. Correct one.")
        elif result == "found" and row.get("size") == 0 and not gauging:
            del row["size"]
        elif result != "failed" and row.keys() & {"size", "thickness"}:
            result = "measured"
        row["result"] = result or "found"
        if "method" not in row and result == "measured":
            raise _RowError("method", _missing("method", "method: NAME"))
        if "renewal_thickness" in row and "as_built_thickness" not in row:
            plate = self.known.plate(row["member_set"])
            row["as_built_thickness"] = plate and plate.as_built

    def _to_wastage(self, row: dict[str, Any], origin: Problem) -> None:
        thickness, name = row.pop("thickness"), str(as_typed(row.get("member_set")))
        plate = self.known.plate(name)
        as_built = row.get("as_built_thickness", plate.as_built if plate else None)
        if as_built is None:
            if name in self.known.unusable and self.known.sets:
                row.setdefault("size", 0.0)  # the case is refused for that set, or for its name
                return
            raise _RowError(
                "thickness",
                "a thickness needs the as-built one. Add as_built_thickness beside it, use the "
                "model `plating` for the set, or give the wastage as `size`.",
            )
        for key, value in (("thickness", thickness), ("as_built_thickness", as_built)):
            if isinstance(value, bool) or not isinstance(value, int | float) or not value > 0:
                raise _RowError(key, "this is no thickness. Give millimetres above 0.")
        if thickness > _MOST_THICKNESS * as_built:
            message = f"{thickness:g} mm is above the as-built {as_built:g} mm."
            raise _RowError("thickness", f"{message} Check the decimal mark.")
        size, stated = round(as_built - thickness, 9), row.get("size")
        if stated is not None and not (
            isinstance(stated, int | float) and abs(max(stated, 0) - max(size, 0)) <= _ROUNDING
        ):
            message = f"{thickness:g} mm left of {as_built:g} mm is a wastage of {size:g} mm."
            raise _RowError("thickness", f"{message} The size differs: correct one of them.")
        if plate and abs(plate.as_built - as_built) > _ROUNDING:
            message = (
                f"the model of '{name}' is for plates of {plate.as_built:g} mm, and sets this "
                "one's risk too. Give each thickness a set of its own."
            )
            self.warnings.append(problem_at(origin, "as_built_thickness", message))
        row |= {"size": size, "as_built_thickness": as_built}


def _missing(what: str, example: str) -> str:
    return (
        f"the row has no {what}. Fill it in, or give it for the whole file in the case: "
        f"{{file: ..., {example}}}."
    )
