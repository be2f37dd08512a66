"""Read and check a settings.yml."""

from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError

from macromart.errors import Fault, InputError
from macromart.settings import Settings

S = TypeVar("S", bound=Settings)


def read_settings(path: Path) -> dict[str, Any]:
    """The file's mapping. Every scalar stays text, so that the codes 0111 and 01.10 survive."""
    if not path.exists():
        return {}
    return yaml.load(path.read_bytes(), yaml.BaseLoader) or {}


def validate_settings(model: type[S], document: dict[str, Any], path: Path) -> S:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(
            Fault(str(path), ".".join(map(str, item["loc"])), item["msg"] + ".", "Correct the setting.")
            for item in error.errors()
        ) from None
