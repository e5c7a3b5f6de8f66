"""The `hullwise` command: its verbs, loaded on demand, and its exit codes."""

import os
import sys
from importlib import import_module
from typing import Any

import click

from hullwise.cli.console import printable, warn
from hullwise.errors import InputError, TargetsNotMetError
from hullwise.processes import tune
from hullwise.version import __version__

BAD_INPUT = 2
TARGETS_NOT_MET = 3
INTERRUPTED = 130  # as shells report Ctrl-C; click's 1 would read as a defect
_PROBLEMS_SHOWN = 100

# Each verb is `command` in the module of its name. The summaries stand here so that
# `--help` imports none of them.
VERBS = {
    "plan": "Find the cheapest inspection plan that meets the targets.",
    "evaluate": "Give the cost and risk of a plan, or of no inspection.",
    "simulate": "Check a plan by Monte Carlo, and give the spread of its cost.",
    "compare": "Set the strategies and your own plans side by side.",
    "sensitivity": "Vary the inputs, and rank them by what they change.",
    "policy": "Find a rule that adapts each inspection to the findings so far.",
    "report": "Write a report, a workbook or a calendar.",
    "serve": "Open the web page on a folder of cases.",
    "check": "Validate a case without planning it.",
    "new": "Write a commented starter case with its workbook.",
    "schema": "Give the case format as a JSON Schema, for editors.",
    "survey": "Assess the findings: flagged plates, renewal dates, worst members.",
    "fit": "Estimate a PoD curve, a corrosion model or Paris constants from data.",
    "reliability": "Find a failure probability by FORM, SORM or sampling.",
    "hull": "Give the properties and ultimate strength of a midship section.",
    "fault-tree": "Give the top-event probability of an Open-PSA fault tree.",
    "fleet": "Rank a fleet for inspection, and related jobs.",
}


class LazyGroup(click.Group):
    """A group whose verbs are modules of `package`, imported when they are called."""

    package = "hullwise.cli"
    verbs = VERBS

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.verbs)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.verbs:
            return None
        module = import_module(f"{self.package}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(self.verbs.items()))


class _Hullwise(LazyGroup):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            warn(error.warnings)
            for problem in error.problems[:_PROBLEMS_SHOWN]:
                click.echo(f"error: {printable(str(problem))}", err=True)
            if (hidden := len(error.problems) - _PROBLEMS_SHOWN) > 0:
                click.echo(f"error: and {hidden} more.", err=True)
            ctx.exit(BAD_INPUT)
        except TargetsNotMetError as error:
            for line in str(error).split("\n"):
                click.echo(printable(line), err=True)
            ctx.exit(TARGETS_NOT_MET)
        except KeyboardInterrupt:
            click.echo("\nStopped.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(cls=_Hullwise, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="hullwise")
def cli() -> None:
    """Risk-based inspection planning for ships and offshore structures."""


def main() -> None:
    tune()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy console must not crash on a ship's name
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="hullwise")
    except Exception as error:
        if os.environ.get("HULLWISE_DEBUG"):
            raise
        click.echo(
            f"error: hullwise failed ({type(error).__name__}: {printable(str(error))}). "
            "This is a defect: run again with HULLWISE_DEBUG=1 and report what it prints.",
            err=True,
        )
        sys.exit(1)
