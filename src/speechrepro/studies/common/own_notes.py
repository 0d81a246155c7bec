"""What a report says of users' systems, beside their figures."""

from collections.abc import Iterator, Mapping

from speechrepro.report.tables import Table
from speechrepro.systems.added import Added
from speechrepro.systems.system import Params


def listed(params: Params) -> str:
    return ", ".join(f"{key} {value}" for key, value in params.items())


def notes(systems: Mapping[str, Added]) -> Iterator[str]:
    for name, own in systems.items():
        if own.trained_on:
            yield f"{name} was trained on {own.trained_on.rstrip('.')}."
        if own.params:
            yield f"{name} ran with {listed(own.params)}."


def failures(systems: Mapping[str, Added]) -> list[Table]:
    rows = [[name, own.failure] for name, own in systems.items() if own.failure]
    return [Table("failed", "Added systems that failed", ["system", "why"], rows)] * bool(rows)
