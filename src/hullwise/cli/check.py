"""hullwise check"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option, case_argument
from hullwise.cli.console import json_option, print_json, progress_bar, say, say_wrapped

if TYPE_CHECKING:
    from hullwise.lifecycle.review import Supplied

_SOURCED = "Published or calculated values"


@click.command("check")
@case_argument
@all_option
@json_option
def command(case_file: Path, everything: bool, as_json: bool) -> None:
    """Validate a case without planning it.

    Warns of what is legal but implausible, and lists the values that models and presets supplied.
    """
    from hullwise.cli.result_view import show_heading, show_warnings
    from hullwise.files.check import check
    from hullwise.reports import wording

    with progress_bar() as progress:
        review = check(case_file, progress=progress)
    warnings = review.warnings
    show_warnings(warnings, everything=everything)
    if as_json:
        print_json(review.to_dict())
        return
    show_heading(review.case)
    for title, assumed in (("Assumed values: confirm or override", True), (_SOURCED, False)):
        if chosen := [each for each in review.defaults if each.default.assumed == assumed]:
            say()
            say(title, bold=True)
            _show_defaults(chosen, None if everything else 2)
    say()
    count = wording.counted(len(warnings), "warning") if warnings else "no warnings"
    say(f"The case is valid, with {count}.")


def _show_defaults(supplied: Sequence["Supplied"], most: int | None) -> None:
    from hullwise.reports.wording import listed

    by_source: dict[str, dict[str, list[Supplied]]] = {}
    for each in supplied:
        by_name = by_source.setdefault(each.default.source, {})
        by_name.setdefault(each.default.name, []).append(each)
    for source, by_name in by_source.items():
        say_wrapped(source, indent=2, hang=6)
        for name, values in by_name.items():
            if most and len(values) > most and not values[0].default.assumed:
                say(f"    {name}: {len(values):,} values (--all lists them)")
                continue
            for each in values[:most]:
                value = each.default.value
                shown = f"{value if isinstance(value, str) else f'{value:.5g}'} {each.default.unit}"
                users = listed(each.used_by, most and 1)
                say_wrapped(f"{name} = {shown.strip()} ({users})", indent=4, hang=4)
            if most and len(values) > most:
                say(f"    {name}: and {len(values) - most:,} more (--all lists them)")
