from pathlib import Path

from hullwise.files.fleet_settings import read_lifeboat_trees

TREE = Path(__file__).parents[2] / "examples/fault-trees/fire-main.xml"


def test_a_folder_of_trees_from_windows_or_macos(tmp_path):
    (tmp_path / "Davit-Lifeboats.XML").write_bytes(TREE.read_bytes())
    (tmp_path / "._davit-lifeboats.xml").write_bytes(b"\0\5\26\7")
    trees, _ = read_lifeboat_trees(tmp_path)
    assert trees["davit_lifeboats"].top == "NoWater"
