"""The report of a plan, as a page, a workbook or a calendar."""

import datetime
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import chain
from os import PathLike
from pathlib import Path

from hullwise.arguments import check_fields, checked
from hullwise.errors import InputError, Problem, TargetsNotMetError, unknown
from hullwise.files.atomic import write_atomically
from hullwise.files.findings_sheet import refuse_losing_findings
from hullwise.files.spelling import as_spelt_in
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, evaluate, quiet
from hullwise.lifecycle.results import Result
from hullwise.lifecycle.review import supplied_defaults
from hullwise.planning.compare import Comparison
from hullwise.planning.planner import plan
from hullwise.reports import inputs, plan_sections, wording
from hullwise.reports.blocks import Block, Heading, Notice, Section, Text
from hullwise.reports.decision import decision_section, notices_section
from hullwise.reports.overview import nearest_to_target, riskiest
from hullwise.reports.pages import render
from hullwise.reports.studies import baselines_section, beside, section_of
from hullwise.schema import input_hash

FORMATS = {".html": "html", ".htm": "html", ".xlsx": "xlsx", ".ics": "ics"}
CHARTED = 9
"""The sets that get charts of their own, unless others are asked for."""
ROWS = 40
"""Of a page's long tables. Those of the decision, the targets and the inputs are never cut."""
_METHOD = (
    "Each member follows its set's model of deterioration, updated on the findings and on its "
    "having survived to today.",
    "At each step members deteriorate, failures are charged, the planned inspections are made, and "
    "what they find is repaired. Detections at different times are independent, given the damage.",
    "Costs and probabilities are expected values over all that may be found and repaired. The "
    "reliability index is −Φ⁻¹ of the probability.",
    "They are no better than the models and the inputs below, and they replace no survey that "
    "class or flag requires.",
)


def format_of(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        message = "a report is a page, a workbook or a calendar. End it in .html, .xlsx or .ics."
        raise InputError(Problem(message, file=str(path)))
    return FORMATS[path.suffix.lower()]


def named_sets(case: Case, names: Sequence[str]) -> list[str]:
    """As the case spells them."""
    spelt = [as_spelt_in(case.member_sets, name) for name in names]
    if strays := [name for name in spelt if name not in case.member_sets]:
        raise InputError(Problem(unknown("member set", name, case.member_sets)) for name in strays)
    return list(dict.fromkeys(spelt))


@dataclass(frozen=True, eq=False)
class Report:
    """A result, written up. Each format is the same bytes on every run."""

    result: Result
    studies: Sequence[object] = ()
    """What `compare`, `sensitivity`, `sweep_target` and `policy` gave for the same case."""
    _: KW_ONLY
    member_sets: Sequence[str] | None = None
    """Those to draw. Default: the ones nearest to their targets, and the riskiest."""
    everything: bool = False
    """Draw every set, and cut no table."""
    files: Sequence[tuple[str, str]] = ()
    """The name and SHA-256 of each input file."""
    progress: Progress = quiet

    def html(self) -> bytes:
        """One page that needs no other file."""
        case = self.result.case
        context = {
            "title": case.name,
            "kind": "Inspection plan",
            "scope": wording.scope(case),
            "input_hash": input_hash(case),
        }
        return render("report.html", context | {"sections": self.sections(self._most)})

    def xlsx(self) -> bytes:
        from hullwise.reports.workbook import workbook

        return workbook(self.result, self.without, self.sections(None))

    @checked
    def ics(self, as_of: datetime.date | None = None) -> bytes:
        """`as_of` is today's date, for a case without `built`."""
        from hullwise.reports.calendar import calendar

        return calendar(self.result, as_of)

    @checked
    def save(self, path: str | PathLike[str], *, as_of: datetime.date | None = None) -> None:
        """In the format that the file's ending names."""
        path = Path(path)
        kind = format_of(path)
        if as_of and kind != "ics":
            raise InputError("as_of is for a calendar. Give the case `built` instead.")
        if kind == "xlsx":
            refuse_losing_findings(path)
        write_atomically(path, self.ics(as_of) if kind == "ics" else getattr(self, kind)())

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """Of the result and of the studies."""
        of_studies = (getattr(each, "warnings", ()) for each in self.studies)
        return tuple(dict.fromkeys(chain(self.result.warnings, *of_studies)))

    @cached_property
    def without(self) -> Result:
        """The case with no inspection."""
        return self._result.uninspected or evaluate(self.result.case, progress=self.progress)

    def sections(self, most: int | None) -> list[Section]:
        """In the order of the page, with long tables cut to `most` rows."""
        result, charted = self._result, self._charted
        supplied = [(each.default, each.used_by) for each in supplied_defaults(result.case)]
        studies = [beside(s, result) if isinstance(s, Comparison) else s for s in self.studies]
        compared = any(isinstance(each, Comparison) for each in studies)
        method = Notice("How the results were calculated", _METHOD)
        return [
            decision_section(result, sum(default.assumed for default, _ in supplied)),
            *plan_sections.sections(result, self.without, charted, most),
            *([] if compared else [baselines_section(result, self.without)]),
            *map(section_of, studies),
            *notices_section(result),
            Section("Assumptions", "Assumptions", [method, *inputs.defaults(supplied, most and 3)]),
            Section("Inputs", "Inputs", self._inputs(most)),
            inputs.identity_section(result.case, self.files),
        ]

    def __post_init__(self) -> None:
        check_fields(self)
        case = self.result.case
        if any(getattr(each, "case", case) != case for each in self.studies):
            raise InputError("a study is of another case than the result. Give both the same.")

    @property
    def _most(self) -> int | None:
        return None if self.everything else ROWS

    @cached_property
    def _result(self) -> Result:
        """With the studies' warnings, and beside the customary plans even if it is the user's."""
        result = replace(self.result, warnings=self.warnings)
        if result.baselines:
            return result
        try:
            periodic = plan(result.case, "periodic", progress=self.progress)
        except (TargetsNotMetError, InputError):
            return result
        return replace(result, baselines=periodic.baselines, uninspected=periodic.uninspected)

    @cached_property
    def _charted(self) -> list[str]:
        result = self.result
        if self.member_sets is not None:
            return named_sets(result.case, self.member_sets)
        nearest = nearest_to_target(result)
        if self.everything:
            return nearest
        in_turn = dict.fromkeys(chain(*zip(nearest, riskiest(result), strict=True)))
        chosen = set(list(in_turn)[:CHARTED])
        return [name for name in nearest if name in chosen]

    def _inputs(self, most: int | None) -> list[Block]:
        case = self.result.case
        blocks = [Text(inputs.HOW_TO_READ), *inputs.case_inputs(case)]
        if case.findings:
            blocks += [Heading("Findings, the latest first")]
            blocks += plan_sections.first_rows(inputs.findings(case), most and 5 * most)
        return blocks
