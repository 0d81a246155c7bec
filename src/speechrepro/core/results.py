"""Typed results, which pass from stage to stage as versioned JSON."""

from pathlib import Path
from typing import ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from speechrepro.core.errors import InputError
from speechrepro.core.files import read_versioned, write_json


class Frozen(BaseModel):
    """A part of a result. Its fields may hold others, dataclasses, and infinite numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, ser_json_inf_nan="constants")


class Stored(Frozen):
    """A result with a file of its own. A subclass names its `FORMAT`."""

    FORMAT: ClassVar[str]
    VERSION: ClassVar[int] = 1

    def save(self, path: Path) -> None:
        write_json(path, {"format": self.FORMAT, "version": self.VERSION} | self.model_dump())

    @classmethod
    def load(cls, path: Path) -> Self:
        values = read_versioned(path, cls.FORMAT, cls.VERSION)
        del values["format"], values["version"]
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"]))
            raise InputError(f"{path}: {place}: {fault['msg']}; run its stage again") from None
