"""speechrepro hter"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from speechrepro.cli.common import Json, show, warn
from speechrepro.core.errors import InputError

_TWICE = "Give it twice if two systems need one each."


def hter(
    trials: Annotated[Path, Argument(help="A table with the columns trial, label and score.")],
    trials_b: Annotated[
        Path | None, Argument(help="A second system on the same trials, for the Z_HTER tests.")
    ] = None,
    threshold: Annotated[
        list[float] | None, Option(metavar="T", help=f"Accept scores of T or more. {_TWICE}")
    ] = None,
    dev: Annotated[
        list[Path] | None,
        Option(metavar="TRIALS", help=f"Use the equal-error threshold of these trials. {_TWICE}"),
    ] = None,
    distance: Annotated[
        bool, Option("--distance", help="Lower is more alike: accept scores of T or less.")
    ] = False,
    det: Annotated[Path | None, Option(metavar="FILE", help="Draw the DET curves.")] = None,
    as_json: Json = False,
) -> None:
    """Verification error rates in per cent, at a threshold that is set beforehand.

    Example: speechrepro hter test.csv --dev dev.csv --det det.png
    """
    from speechrepro.scoring import hter as scoring
    from speechrepro.scoring.trials import read_trials

    paths = [trials, trials_b] if trials_b else [trials]
    if bool(threshold) == bool(dev):
        raise InputError("give either --threshold T or --dev TRIALS, which sets the threshold")
    if len(threshold or dev or []) > len(paths):
        raise InputError("there are more thresholds than systems; give one, or one for each")
    systems = [read_trials(path) for path in paths]
    systems[1:] = [system.paired_with(systems[0]) for system in systems[1:]]
    limits = threshold or [
        scoring.det(*read_trials(path).classes(), distance=distance).eer_threshold
        for path in dev or []
    ]
    if dev and any(path.samefile(test) for path in dev for test in paths):
        warn("--dev is a test file, which flatters the HTER; set the threshold on other trials")
    results = [
        scoring.hter(*system.classes(), limit, distance=distance)
        for system, limit in zip(systems, limits * 2, strict=False)
    ]
    for path, result in zip(paths, results, strict=True):
        if result.det.looks_reversed:
            remedy = "remove" if distance else "add"
            warn(f"{path}: the scores look reversed; {remedy} --distance, or check the labels")
    if det:
        from speechrepro.report.det import draw_det
        from speechrepro.report.figures import save_figure

        names = [f"A {trials.name}", f"B {trials_b.name}"] if trials_b else [trials.name]
        save_figure(draw_det(dict(zip(names, results, strict=True))), det)
    if trials_b is None:
        show(results[0].summary(), _line(results[0].summary()), as_json)
        return
    a, b = results
    tests = {"independent": a.independent_test(b), "dependent": a.dependent_test(b)}
    lines = [
        f"A {trials}: {_line(a.summary())}",
        f"B {trials_b}: {_line(b.summary())}",
        f"B - A: {b.hter - a.hter:+.2f} points",
        *(f"Z_HTER, {k}: z = {t.z:.2f}, confidence {t.confidence:.2f}%" for k, t in tests.items()),
    ]
    summary = {"a": a.summary(), "b": b.summary()} | {k: t._asdict() for k, t in tests.items()}
    show(summary, "\n".join(lines), as_json)


def _line(summary: dict[str, Any]) -> str:
    return (
        "HTER {hter:.2f}% (95% interval {ci95[0]:.2f} to {ci95[1]:.2f}) at threshold "
        "{threshold:.6g}: FAR {far:.2f}% of {nontargets:,}, FRR {frr:.2f}% of {targets:,}; "
        "EER {eer:.2f}%"
    ).format(**summary)
