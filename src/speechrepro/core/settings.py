"""Validated, immutable settings."""

from typing import Self

from pydantic import BaseModel, ConfigDict, ValidationError

from speechrepro.core.errors import InputError


class Settings(BaseModel):
    """Base of every settings class: an unknown key or a value of the wrong kind is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    @classmethod
    def parse(cls, values: object, source: object) -> Self:
        """Validate `values`, which came from the file `source`, naming every fault at once."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            lines = []
            for fault in error.errors():
                key = ".".join(str(part) for part in fault["loc"]) or "top level"
                cause = {
                    "extra_forbidden": "unknown key; correct or remove it",
                    "missing": "this key is missing; add it",
                    "value_error": fault["msg"].removeprefix("Value error, "),
                }.get(fault["type"], f"{fault['msg']}, found {fault['input']!r}")
                lines.append(f"{source}: {key}: {cause}")
            raise InputError("\n".join(lines)) from None
