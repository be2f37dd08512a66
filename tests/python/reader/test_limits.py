"""Files beyond the limits are refused before they are unpacked or laid out."""

import gzip
import zipfile

import pyarrow as pa
import pyarrow.parquet
import pytest
from random_layouts import write_workbook

from macromart import InputError, read_table
from macromart.reader import limits
from macromart.workspace.settings_file import read_settings

TABLE = {"Data": [["period", "a"], [2019, 1.5]]}


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    changed = change(members[member])
    assert changed != members[member]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (members | {member: changed}).items():
            archive.writestr(name, content)
    return path


def refused(path, message):
    with pytest.raises(InputError, match=message):
        read_table(path)


def test_a_huge_file(tmp_path):
    with (tmp_path / "data.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    refused(tmp_path / "data.csv", "limit of 1024 MB")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n" * (limits.ROWS + 1), "rows; the limit"),
        ("1," * (limits.COLUMNS + 1), "columns; the limit"),
        ("title\n" + "1," * 19_000 + "\n1" * 8_000, "cells; the limit"),
        ('a,"' + "x" * 200_000, "longer than the limit"),
    ],
    ids=["rows", "columns", "cells", "cell"],
)
def test_too_much_text(tmp_path, text, message):
    (tmp_path / "data.csv").write_text(text)
    refused(tmp_path / "data.csv", message)


def test_a_gzip_bomb(tmp_path):
    (tmp_path / "data.csv.gz").write_bytes(gzip.compress(b"0" * 2**22) * 1000)
    refused(tmp_path / "data.csv.gz", "200 times its size")


def test_a_zip_bomb(tmp_path):
    path = write_workbook(tmp_path / "data.xlsx", TABLE)
    refused(
        rewritten(path, "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 40_000_000), "200 times its size"
    )


def test_a_cell_in_the_far_corner(tmp_path):
    path = write_workbook(tmp_path / "data.xlsx", TABLE)
    refused(
        rewritten(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'"B2"', b'"XFD1048576"')),
        "stray cells",
    )


def test_a_cell_repeated_without_end(tmp_path):
    def repeat(xml):
        xml = xml.replace(b"<table:table-row", b'<table:table-row table:number-rows-repeated="500000"')
        return xml.replace(b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="8000"')

    refused(rewritten(write_workbook(tmp_path / "data.ods", TABLE), "content.xml", repeat), "the limit")


def test_a_parquet_file_that_repeats_a_long_text(tmp_path):
    column = pa.DictionaryArray.from_arrays(pa.repeat(0, 100_000), ["x" * 100_000])
    pyarrow.parquet.write_table(pa.table({"a": column}), tmp_path / "data.parquet", write_statistics=False)
    refused(tmp_path / "data.parquet", "limit of 1024 MB")


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
        "a0: &a0 {x: 1}\n" + "".join(f"a{n + 1}: &a{n + 1} {{<<: [{f'*a{n}, ' * 9}]}}\n" for n in range(12)),
        "a: &a [*a]",
        "a: " + "[" * 100_000,
        "#" * 3_000_000,
    ],
    ids=["aliases", "merges", "itself", "depth", "size"],
)
def test_yaml_bombs(tmp_path, text):
    (tmp_path / "settings.yml").write_text(text)
    with pytest.raises(InputError, match="limit"):
        read_settings(tmp_path / "settings.yml")
