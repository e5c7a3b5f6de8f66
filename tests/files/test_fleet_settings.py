from pathlib import Path

import pytest

from hullwise import InputError
from hullwise.files.fleet_settings import (
    read_dimension_laws,
    read_lifeboat_trees,
    read_parameters,
    read_rules,
)
from hullwise.files.starter import starter_files

TREE = Path(__file__).parents[2] / "examples/fault-trees/fire-main.xml"


def test_a_folder_of_trees_from_windows_or_macos(tmp_path):
    (tmp_path / "Davit-Lifeboats.XML").write_bytes(TREE.read_bytes())
    (tmp_path / "._davit-lifeboats.xml").write_bytes(b"\0\5\26\7")
    trees, _ = read_lifeboat_trees(tmp_path)
    assert trees["davit_lifeboats"].top == "NoWater"


@pytest.mark.parametrize(
    ("name", "read"),
    [("parameters", read_parameters), ("rules", read_rules), ("dimensions", read_dimension_laws)],
)
def test_the_format_number_is_optional_and_a_later_one_is_refused(tmp_path, name, read):
    path, shipped = tmp_path / "own.toml", starter_files("fleet")[f"{name}.toml"].decode()

    def with_line(line):
        assert "\nformat = 1\n" in shipped
        path.write_text(shipped.replace("\nformat = 1\n", f"\n{line}\n"), "utf-8")
        return read(path)

    assert with_line("format = 1") == with_line("") == read(None)
    with pytest.raises(InputError, match=r"own\.toml, format: .* up to 1, not 2\. Upgrade[^\n]*$"):
        with_line("format = 2\nlater_key = 1")
    for slip in ('"1"', "true", "0"):
        with pytest.raises(InputError, match="Write format = 1"):
            with_line(f"format = {slip}")
