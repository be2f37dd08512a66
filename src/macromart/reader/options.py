"""What the user can tell the reader where a file is ambiguous."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator

from macromart.settings import Settings

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


OneOrMore = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class ReadOptions(Settings):
    """The `read:` section of settings.yml, and the flags of `macromart read`."""

    encoding: str | None = None
    delimiter: Literal["tab", "semicolon", "pipe", "comma", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    frequency: Literal["monthly", "quarterly", "annual"] | None = None
    sheets: OneOrMore = ()
    select: dict[str, OneOrMore] = {}  # noqa: RUF012 (pydantic copies defaults)
    columns: dict[str, str] = {}  # noqa: RUF012

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        try:
            "".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding such as utf-8 or windows-1251") from None
        return name and codecs.lookup(name).name

    @field_validator("delimiter", "decimal", mode="before")
    @classmethod
    def _name_the_mark(cls, value: Any) -> Any:
        names = {mark: name for name, mark in DELIMITERS.items()} | {".": "point"}
        return names.get(value, value) if isinstance(value, str) else value

    def overridden_by(self, other: "ReadOptions") -> "ReadOptions":
        changes = other.model_dump(exclude_unset=True)
        changes |= {"select": self.select | other.select, "columns": self.columns | other.columns}
        return self.model_copy(update=changes)


def how_to_set(option: str, value: str, key: str = "") -> str:
    """The setting and the flag that give `option` that value, to end a remedy with."""
    quoted = value if value.replace("_", "").replace("-", "").isalnum() else f'"{value}"'
    setting, argument = (f"{{{key}: {quoted}}}", f"{key}={quoted}") if key else (quoted, quoted)
    return f"`read: {{{option}: {setting}}}` in settings.yml (flag --{option.replace('_', '-')} {argument})"
