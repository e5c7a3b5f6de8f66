"""`hullwise fleet surfaces`."""

import json
from pathlib import Path

import click

from hullwise.cli.console import (
    FILE,
    check_ending,
    print_table,
    progress_bar,
    refuse_overwriting,
    say_wrapped,
)
from hullwise.files.atomic import write_atomically


@click.command()
@click.option("--parameters", type=FILE, help="Your own values, as for `fleet rank`.")
@click.option("--out", type=FILE, help="Write the surfaces as JSON.")
def command(parameters: Path | None, out: Path | None) -> None:
    """Size generic midship sections to the rules, and fit the response surfaces on them."""
    from hullwise.files.fleet_settings import read_parameters
    from hullwise.fleet.risk import surfaces

    if out:
        refuse_overwriting(out, [parameters] if parameters else [])
        check_ending(out, ".json")
    given, fitted = read_parameters(parameters), {}
    with progress_bar() as progress:
        for done, (kind, hull) in enumerate(given.hulls.items()):
            progress(kind, done / len(given.hulls))
            fitted[kind] = surfaces.fit_surface(kind, hull, given.scantlings)
    if out:
        lines = (f"{json.dumps(kind)}: {json.dumps(s.to_dict())}" for kind, s in fitted.items())
        write_atomically(out, "{\n" + ",\n".join(lines) + "\n}\n")
    rows = [
        [kind, f"{s.lengths[0]:.0f} to {s.lengths[-1]:.0f}"]
        + [
            f"{100 * a:.1f} / {100 * b:.1f}"
            for a, b in zip(s.mean_error, s.worst_error, strict=True)
        ]
        for kind, s in fitted.items()
    ]
    print_table(["hull", "rule length [m]", "hogging [%]", "sagging [%]"], rows, align="lrrr")
    say_wrapped(
        "Mean / worst error of the ultimate moment against the full method, on "
        f"{surfaces.HELD_OUT_STATES * (surfaces.LENGTHS - 1)} states of wastage at "
        f"{surfaces.LENGTHS - 1} lengths that the fit did not see."
    )
