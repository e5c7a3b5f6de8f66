import openpyxl
import pytest

from hullwise.errors import InputError
from hullwise.files.tables import TableOptions, read_table


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a table. Keywords that are TableOptions go there."""

    def read(content, columns, **keywords):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        options = {key: keywords.pop(key) for key in TableOptions.model_fields if key in keywords}
        if "mapping" in keywords:
            options["columns"] = keywords.pop("mapping")
        return read_table(path, columns, TableOptions(**options), **keywords)

    return read


@pytest.fixture
def refusal(read):
    """The text of the error that reading raises."""

    def refusal(content, columns, **keywords):
        with pytest.raises(InputError) as caught:
            read(content, columns, **keywords)
        assert all(problem.file for problem in caught.value.problems)
        return str(caught.value)

    return refusal


@pytest.fixture
def xlsx(tmp_path):
    """The bytes of a workbook that openpyxl writes, after `edit` has had the book."""

    def xlsx(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        book.save(tmp_path / "book.xlsx")
        return (tmp_path / "book.xlsx").read_bytes()

    return xlsx
