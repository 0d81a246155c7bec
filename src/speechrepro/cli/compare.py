"""speechrepro compare"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from speechrepro.cli.common import Json, show


def compare(
    run_a: Annotated[str, Argument(help="An MLflow run's id or name. NAME~1 is what it replaced.")],
    run_b: Annotated[str, Argument(help="Another, on the same test data.")],
    as_json: Json = False,
) -> None:
    """Show the params in which two runs differ, their error rates, and a paired test.

    Example: speechrepro compare "4state (demo)~1" "4state (demo)"
    """
    from speechrepro.tracking import compare as library

    result = library.compare(run_a, run_b, Path())
    lines = ["{} {name}, run {id}, {started}".format(key.upper(), **result[key]) for key in "ab"]
    lines += ["", "Params that differ:" if result["params"] else "No params differ."]
    lines += [f"  {key}: {a} -> {b}" for key, (a, b) in result["params"].items()]
    lines += ["", f"Per cent on {result['speech']}, with 95% intervals and the paired test:"]
    for condition, row in [*result["endpoints"].items(), *result["conditions"].items()]:
        by_speakers = row["unit"] == "speakers" and "ci95_speakers" in row["a"]
        metric, interval = row["metric"], "ci95_speakers" if by_speakers else "ci95"
        name = "endpoints over 100 ms out," if metric == "missed" else metric.upper()
        a, b = ("{:.2f} ({:.2f} to {:.2f})".format(row[k][metric], *row[k][interval]) for k in "ab")
        test = f"p = {row['p_value']:.2g} over {row['unit']}"
        lines.append(f"  {condition}: {name} A {a}, B {b}, {test}")
    show(result, "\n".join(lines), as_json)
