"""What is kept of any added system's run, beside its answers."""

from pydantic import Field, JsonValue

from speechrepro.core.results import Frozen


class Added(Frozen):
    trained_on: str = ""
    params: dict[str, JsonValue] = Field(default={})  # with those that dev chose
    cost: float | None = None  # processor seconds for a second of speech
    failure: str = ""
