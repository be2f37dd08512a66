"""settings.yml: what people type, and the messages they get."""

from typing import Literal

import pytest
from pydantic import Field

from macromart.settings import Settings
from macromart.workspace.folder import DatasetFolder


class Inner(Settings):
    method: Literal["x11", "seats"] = "x11"
    start: int | None = Field(None, alias="from")


class Model(Settings):
    values: Literal["level", "mom_index"]
    depth: int = Field(2, ge=1)
    share: float | list[float] = 0.5
    trim: tuple[float, float] = (10, 10)
    codes: dict[str, list[str]] = Field(default_factory=dict)
    series: dict[str, Inner] = Field(default_factory=dict)


def read(tmp_path, text):
    (tmp_path / "settings.yml").write_bytes(text if isinstance(text, bytes) else text.encode())
    folder = DatasetFolder(tmp_path, tmp_path)
    return folder.settings(Model), folder


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_any_usual_encoding_is_read_and_codes_stay_text(tmp_path, encoding):
    text = "title: Цены\r\nvalues:\xa0level\r\ncodes: {a: [0111, 01.10, 1.1, no, 1e3, “x”]}\r\n"
    settings, folder = read(tmp_path, text.encode(encoding))
    assert (folder.title, settings.codes) == ("Цены", {"a": ["0111", "01.10", "1.1", "no", "1e3", "x"]})


def test_empty_settings_take_their_defaults(tmp_path):
    settings, folder = read(
        tmp_path, "title:\nvalues: level\ndepth:\ntrim: null\ncodes: ~\nseries:\n  gdp:\n---\n"
    )
    assert (settings, folder.title) == (Model(values="level", series={"gdp": Inner()}), tmp_path.name)


def test_anchors_and_merges_work(tmp_path):
    settings, _ = read(
        tmp_path, "values: level\nseries:\n  a: &x {method: seats, from: 1}\n  b: {<<: *x, from: 2}"
    )
    assert (settings.series["b"].method, settings.series["b"].start) == ("seats", 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dpeth: 3", "line 2, dpeth: There is no setting 'dpeth'. Did you mean 'depth'?"),
        ("Title: x", "Did you mean 'title'?"),
        ("zzz:", "There is no setting 'zzz'. Use codes, depth, read, series"),
        (
            "series:\n  gdp:\n    form: 1",
            "line 4, series.gdp.form: There is no setting 'form'. Did you mean 'from'?",
        ),
        (
            "series: {gdp: {method: SEATS}}",
            "'SEATS' is not allowed here. Did you mean 'seats'? Use one of x11, seats.",
        ),
        ("depth: two", "line 2, depth: 'two' stands where a whole number is expected."),
        ("depth: 0", "The value 0 is out of range. Give a number that is at least 1."),
        ("share: 0,5", "'0,5' stands where a number is expected. Write one with a decimal point"),
        ("share: nan", "'nan' stands where a number is expected."),
        ("share:\n- 1\n- x", "line 4, share: 'x' stands where a number is expected."),
        ("trim: [1]", "The list has too few values."),
        ("trim: [1, 2, 3]", "The list has too many values. Give at most 2."),
        ("codes: {a: CP01}", "'CP01' stands where a list is expected."),
        ("codes:\n  a:", "line 3, codes.a: The value is empty."),
        ("series: [gdp]", "A list stands where a section"),
        ("title: [a]", "line 2, title: The title is not text."),
        ("depth: 1\ndepth: 2", "line 3: 'depth' is given twice: also on line 2."),
        ("codes:\n\ta: [x]", "line 3: The line holds a tab."),
        ("title: CPI: all items", "line 2: There is a colon where a value was expected."),
        (
            "trim: [1, 2\ndepth: 2\nshare: 1",
            "line 2: A bracket or quotation mark that opens here is not closed.",
        ),
        ("depth:2\nshare: 1", "line 2: The line is not a setting."),
        ('title: "C:\\data"', "Use single quotes."),
        ("title: \x07", "line 2: The line holds a control character."),
        ("---\ndepth: 1", "second document"),
        ("[a]: 1", "A name cannot be a list"),
    ],
)
def test_one_slip_gives_one_plain_fault(tmp_path, text, message):
    _, folder = read(tmp_path, f"values: level\n{text}\n")
    [fault] = folder.faults
    assert message in str(fault)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "values: This setting is required. Add `values:` with one of level, mom_index."),
        ("valeus: level", "Did you mean 'values'?"),
        ("values:level", "not a list of named settings"),
    ],
)
def test_a_required_setting_is_asked_for_once(tmp_path, text, message):
    [fault] = read(tmp_path, text)[1].faults
    assert message in str(fault)


def test_a_loaders_fault_gets_the_line_of_its_setting(tmp_path):
    _, folder = read(tmp_path, "values: level\ncodes:\n  a.b: [x]")
    folder.fault("settings.yml", "codes.a.b", "Wrong.", "Mend it.")
    assert str(folder.faults[0]) == "settings.yml, line 3, codes.a.b: Wrong. Mend it."
