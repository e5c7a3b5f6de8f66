"""Writes a result as `--out` does, in the format that the file's ending names."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hullwise.errors import InputError, Problem
from hullwise.files.atomic import write_atomically

if TYPE_CHECKING:
    from hullwise.files.detention import DetentionFit
    from hullwise.files.flags import FlagListing
    from hullwise.fleet.fleet_plan import FleetPlan
    from hullwise.fleet.ranked import Ranking
    from hullwise.hull.assessment import Assessment
    from hullwise.lifecycle.survey import Survey


def save(
    path: str | PathLike[str],
    result: "Survey | Assessment | Ranking | FleetPlan | FlagListing | DetentionFit",
) -> None:
    """For the result of a function whose verb has `--out`, other than `plan`."""
    # By name, so that saving one kind of result does not import the libraries of the others.
    if (write := _WRITERS.get(type(result).__name__)) is None:
        raise InputError(
            f"a {type(result).__name__} cannot be saved so. Use save_plan for a plan, Report for "
            "a plan's report with its studies, or to_dict() for JSON."
        )
    write(Path(path), result)


def _survey(path: Path, survey: "Survey") -> None:
    from hullwise.files.tables import write_table

    rows = [survey.record(each) for each in survey.members]
    write_table(path, list(rows[0]), [list(row.values()) for row in rows], sheet="Members")


def _assessment(path: Path, assessment: "Assessment") -> None:
    from hullwise.reports.hull_report import section_report

    check_page(path)
    write_atomically(path, section_report(assessment))


def check_page(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(Problem("a section's report is a page. End it in .html.", file=str(path)))


def _ranking(path: Path, ranking: "Ranking") -> None:
    from hullwise.files.tables import write_table

    if path.suffix.lower() == ".html":
        from hullwise.reports.fleet import fleet_report

        write_atomically(path, fleet_report(ranking))
    elif path.suffix.lower() == ".json":
        write_atomically(path, "".join(ranking.json_parts()))
    else:
        write_table(path, *ranking.table(), sheet="Ranking")


def _fleet_plan(path: Path, fleet: "FleetPlan") -> None:
    from hullwise.reports.fleet_plan_tables import save_fleet_plan

    save_fleet_plan(path, fleet)


def _flags(path: Path, listing: "FlagListing") -> None:
    from hullwise.files.tables import write_table

    write_table(path, *listing.table())


def _detention_model(path: Path, fit: "DetentionFit") -> None:
    from hullwise.files.detention_model_file import write_detention_model

    if path.suffix.lower() != ".json":
        raise InputError(Problem("a detention model is JSON. End it in .json.", file=str(path)))
    write_detention_model(path, fit.model)


_WRITERS: dict[str, Callable[[Path, Any], None]] = {
    "Survey": _survey,
    "Assessment": _assessment,
    "Ranking": _ranking,
    "FleetPlan": _fleet_plan,
    "FlagListing": _flags,
    "DetentionFit": _detention_model,
}
