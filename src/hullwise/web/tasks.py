"""What the workers run. Each imports its own libraries, as a worker starts with none."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from hullwise.fleet.ranked import Ranking
    from hullwise.lifecycle.case import Case
    from hullwise.lifecycle.changes import Changes
    from hullwise.lifecycle.evaluator import Progress
    from hullwise.lifecycle.plan import Plan
    from hullwise.lifecycle.results import Result
    from hullwise.planning.policy.result import PolicyResult

ReportFormat = Literal["html", "xlsx", "ics"]
MEDIA_TYPES = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ics": "text/calendar",
}


@dataclass(frozen=True)
class Planned:
    result: "Result"
    changes: "Changes | None"

    def to_dict(self) -> dict[str, Any]:
        previous = {"previous": self.changes.to_dict()} if self.changes else {}
        return self.result.to_dict() | previous


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes

    @property
    def media_type(self) -> str:
        return MEDIA_TYPES.get(self.name.rpartition(".")[2], "application/octet-stream")


def find_plan(
    case: "Case",
    strategy: str,
    previous: "Plan | None",
    options: Mapping[str, Any],
    progress: "Progress",
) -> Planned:
    from hullwise.lifecycle.changes import changes_since
    from hullwise.planning.planner import plan

    starts = [previous] if previous is not None and strategy == "optimal" else []
    result = plan(case, strategy, starts=starts, progress=progress, **options)
    return Planned(result, None if previous is None else changes_since(previous, result, progress))


def find_policy(case: "Case", options: Mapping[str, Any], progress: "Progress") -> "PolicyResult":
    from hullwise.planning.policy.solver import policy

    return policy(case, progress=progress, **options)


def write_report(
    result: "Result",
    kind: ReportFormat,
    name: str,
    files: Sequence[tuple[str, str]],
    as_of: datetime.date | None,
    progress: "Progress",
) -> Download:
    from hullwise.reports.report import Report

    report = Report(result, files=files, progress=progress)
    progress("Writing", 0.5)
    return Download(
        f"{name}.{kind}", report.ics(as_of) if kind == "ics" else getattr(report, kind)()
    )


def rank(path: str, options: Mapping[str, Any], progress: "Progress") -> "Ranking":
    from hullwise.files.fleet import rank_fleet

    return rank_fleet(path, progress=progress, **options)


def write_ranking(ranking: "Ranking", kind: str, name: str, progress: "Progress") -> Download:
    from hullwise.files.tables import table_bytes

    progress("Writing", 0.5)
    if kind == "xlsx":
        return Download(f"{name}.xlsx", table_bytes(".xlsx", *ranking.table(), sheet="Ranking"))
    from hullwise.reports.fleet import fleet_report

    return Download(f"{name}.html", fleet_report(ranking))
