"""A survey's assessment, for the terminal."""

from collections.abc import Callable, Sequence

from hullwise.cli.console import print_table, say_wrapped
from hullwise.cli.result_view import ROWS, section, show_heading
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.survey import FLAGS, Standing, Survey
from hullwise.reports import wording


def show_survey(survey: Survey, *, everything: bool) -> None:
    case, clock = survey.case, survey.case.clock
    show_heading(case)
    if not case.findings:
        say_wrapped("The case has no findings, so all that follows comes from its models alone.")
    elif gauged := sum(each.wastage is not None for each in survey.members):
        judged = sum(each.wastage is not None and bool(each.limits) for each in survey.members)
        flagged = sum(each.flag in FLAGS[1:] for each in survey.members)
        say_wrapped(f"Gauged plates: {gauged:,}. Flagged: {flagged:,}.")
        if judged < gauged:
            remedy = "Give their findings a renewal_thickness, or their set's repair an `above`."
            say_wrapped(f"Not judged, as they have no limit: {gauged - judged:,}. {remedy}")

    def table(
        title: str,
        members: Sequence[Standing],
        header: Sequence[str],
        cells: Callable[[Standing], Sequence[str]],
    ) -> None:
        if not members:
            return
        section(title)
        shown = members if everything or len(members) <= ROWS + 1 else members[:ROWS]
        rows = [(_name(each, survey), *cells(each)) for each in shown]
        print_table(("Member", *header), rows, align="l" + "r" * len(header), wrap=0)
        if more := len(members) - len(shown):
            say_wrapped(f"and {more:,} more. --all lists them, and --out saves them.", indent=2)

    table("Failed, and not repaired", survey.flagged("failed"), (), lambda each: ())
    for flag in FLAGS[1:]:
        members = survey.flagged(flag)
        header = "Gauged", "Wastage mm", "Allowed", "Thickness", "Renewal at"
        title = f"{flag.capitalize()}: {wording.counted(len(members), 'plate')}"
        table(title, members, header, lambda each: _gauging(each, clock))
    table(
        "When plates reach their limit for renewal",
        survey.renewals,
        ("Expected", "From (5 %)", "To (95 %)"),
        lambda each: _renewal(each, clock),
    )
    table(
        "Worst members, with no further inspection",
        [each for each in survey.members if each.flag != "failed"],
        ("Highest annual pf", "Cumulative pf"),
        lambda each: [wording.probability(p) for p in (each.max_annual_pf, each.cumulative_pf)],
    )


def _name(each: Standing, survey: Survey) -> str:
    if each.member:
        return f"{each.member_set}: {each.member}"
    if survey.case.member_sets[each.member_set].count == 1:
        return each.member_set
    return f"{each.member_set}: {each.count:,} without findings"


def _when(time: float, clock: Clock) -> str:
    date = clock.date_of(time)
    return f"{date:%Y-%m}" if date else f"year {time:.1f}"


def _gauging(each: Standing, clock: Clock) -> list[str]:
    assert each.limits and each.gauged_at is not None
    wastages = each.wastage, each.limits.renewal
    sizes = *wastages, *map(each.thickness, wastages)
    return [_when(each.gauged_at, clock), *("" if x is None else f"{x:z.2f}" for x in sizes)]


def _renewal(each: Standing, clock: Clock) -> list[str]:
    assert each.renewal
    return [
        "after the end" if time is None else "now" if time <= clock.age else _when(time, clock)
        for time in (each.renewal.expected, each.renewal.earliest, each.renewal.latest)
    ]
