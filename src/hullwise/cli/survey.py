"""hullwise survey"""

from pathlib import Path

import click

from hullwise.cli.case_options import all_option, case_argument
from hullwise.cli.console import (
    FILE,
    check_table_out,
    json_option,
    print_json,
    progress_bar,
    refuse_overwriting,
)


@click.command("survey")
@case_argument
@click.option("--out", type=FILE, help="Write a row for each member: XLSX, CSV or TSV.")
@all_option
@json_option
def command(case_file: Path, out: Path | None, everything: bool, as_json: bool) -> None:
    """Assess the findings: flagged plates, renewal dates and the worst members.

    The case's `findings` name the survey's files: plain tables or TM1 forms. Dates and
    probabilities are for no further inspection or repair. Flags do not change the exit status.
    """
    from hullwise.cli.result_view import show_warnings
    from hullwise.cli.survey_view import show_survey
    from hullwise.files.case import read_case
    from hullwise.lifecycle.survey import survey
    from hullwise.reports.saving import save

    source = read_case(case_file)
    case = source.validate()
    if out:
        refuse_overwriting(out, [case_file, *source.files])
        check_table_out(out)
    with progress_bar() as progress:
        result = survey(case, progress=progress)
    show_warnings(result.warnings, everything=everything)
    if out:
        save(out, result)
    if as_json:
        print_json(result.to_dict())
    else:
        show_survey(result, everything=everything)
