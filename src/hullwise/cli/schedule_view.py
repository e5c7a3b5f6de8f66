"""A plan in the terminal: the next campaign, and campaigns against sets."""

from collections.abc import Sequence

from hullwise.cli.console import print_table, say, say_wrapped, terminal_width
from hullwise.lifecycle.plan import Campaign
from hullwise.lifecycle.results import Result
from hullwise.reports import wording
from hullwise.reports.overview import choice_letters, sets_by_choice

_NAME_WIDTH = 30
_MOST_BLOCKS = 3


def show_next(result: Result, campaigns: Sequence[Campaign], most: int | None) -> None:
    clock = result.case.clock
    if not campaigns:
        say(wording.no_campaigns(result), bold=True)
        return
    first = campaigns[0]
    say(
        f"Next campaign: {wording.when(clock, first.time)}, {wording.wait(first.time - clock.age)}",
        bold=True,
    )
    if not first.inspections:
        say("  It is held, but no set is inspected in it.")
        first = next((each for each in campaigns if each.inspections), first)
        if first.inspections:
            say(f"First inspection: {wording.when(clock, first.time)}", bold=True)
    for choice, names in sets_by_choice(first).items():
        say_wrapped(f"{choice}: {wording.listed(names, most and 8)}", indent=2, hang=2)


def show_schedule(result: Result, campaigns: Sequence[Campaign], most: int | None) -> None:
    if not campaigns:
        return
    clock = result.case.clock
    say()
    say(f"Schedule: {wording.counted(len(campaigns), 'campaign')}", bold=True)
    shown = campaigns[: most and 2 * most]
    rows = [
        (
            wording.year(each.time),
            *([str(clock.date_of(each.time))] if clock.built else []),
            ", ".join(
                f"{choice} on {wording.counted(len(names), 'set')}"
                for choice, names in sets_by_choice(each).items()
            )
            or "none",
        )
        for each in shown
    ]
    header = ("Year", "Date", "Inspections") if clock.built else ("Year", "Inspections")
    matrix = _Matrix(result, [each for each in campaigns if each.inspections])
    fits = most is None or (len(matrix.rows) <= 2 * most and len(matrix.blocks) <= _MOST_BLOCKS)
    if clock.built or not fits or not all(each.inspections for each in campaigns):
        print_table(header, rows, align="rll"[: len(header)], wrap=len(header) - 1)
        if len(shown) < len(campaigns):
            say(f"  and {len(campaigns) - len(shown)} more")
        if fits and matrix.blocks:
            say()
    if fits:
        matrix.show()
    else:
        say("  For each set's own dates, add --all, or write the plan with --out plan.xlsx.")


class _Matrix:
    """Sets down and campaigns across, in as many blocks as the terminal's width needs."""

    def __init__(self, result: Result, campaigns: Sequence[Campaign]) -> None:
        self.codes = choice_letters(campaigns)
        self.rows = {name: ["."] * len(campaigns) for name in result.case.member_sets}
        for column, campaign in enumerate(campaigns):
            for each in campaign.inspections:
                self.rows[each.member_set][column] = self.codes[each.choice]
        self.years = [wording.year(campaign.time) for campaign in campaigns]
        room = terminal_width() - 2 - min(max(len("Year"), *map(len, self.rows)), _NAME_WIDTH)
        self.blocks: list[list[int]] = []
        used = room
        for column, year in enumerate(self.years):
            if (used := used + len(year) + 2) > room:
                self.blocks.append([])
                used = len(year) + 2
            self.blocks[-1].append(column)

    def show(self) -> None:
        for block in self.blocks:
            if block[0]:
                say()
            rows = [(name, *(row[k] for k in block)) for name, row in self.rows.items()]
            header = ("Year", *(self.years[k] for k in block))
            print_table(header, rows, align="l" + "r" * len(block), wrap=0)
        say_wrapped("; ".join(f"{code} = {each}" for each, code in self.codes.items()), indent=2)
