import click
import pytest
from click.testing import CliRunner

from hullwise.cli.table_options import table_options
from hullwise.files.tables import TableOptions


def invoke(*words):
    seen = []

    @click.command()
    @click.argument("file")
    @table_options
    def command(file, table_options):
        seen.append(table_options)

    return CliRunner().invoke(command, ["f", *words]), seen


def test_flags_become_options():
    flags = "--sheet Deck --encoding cp1251 --delimiter tab --decimal , --date-order dmy"
    _, seen = invoke(*flags.split(), "--columns", "a=Thk, mm,b=B", "--columns", "c=C")
    columns = {"a": "Thk, mm", "b": "B", "c": "C"}
    assert seen == [
        TableOptions(
            sheet="Deck",
            encoding="cp1251",
            delimiter="\t",
            decimal="comma",
            date_order="dmy",
            columns=columns,
        )
    ]
    assert invoke()[1] == [TableOptions()]


@pytest.mark.parametrize(
    "words",
    [
        ("--columns", "a"),
        ("--columns", "a=b,a=c"),
        ("--decimal", "dot dot"),
        ("--date-order", "myd"),
        ("--encoding", "rot13"),
        ("--delimiter", "ab"),
    ],
)
def test_a_bad_flag_is_named(words):
    result, _ = invoke(*words)
    assert result.exit_code == 2
    assert words[0] in result.stderr
