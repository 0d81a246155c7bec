"""speechrepro wer"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from speechrepro.cli.common import Json, show


def wer(
    ref: Annotated[Path, Argument(help="References: NIST trn or Kaldi text.")],
    hyp: Annotated[Path, Argument(help="Hypotheses, paired with the references by id.")],
    hyp_b: Annotated[Path | None, Argument(help="A second system, for a paired test.")] = None,
    case_sensitive: Annotated[
        bool, Option("--case-sensitive", help="Tell upper case from lower.")
    ] = False,
    strip_punctuation: Annotated[
        bool, Option("--strip-punctuation", help="Remove punctuation from both sides.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Word error rate in per cent, as sclite counts it, with a 95% interval.

    Example: speechrepro wer ref.trn baseline.trn new.trn
    """
    from speechrepro.scoring.wer import score_files

    flags = {"case_sensitive": case_sensitive, "strip_punctuation": strip_punctuation}
    a = score_files(ref, hyp, **flags)
    if hyp_b is None:
        show(a.summary(), _line(a.summary()), as_json)
        return
    b = score_files(ref, hyp_b, **flags)
    p = a.p_value(b)
    text = (
        f"A {hyp}: {_line(a.summary())}\nB {hyp_b}: {_line(b.summary())}\n"
        f"B - A: {b.wer - a.wer:+.2f} points, p = {p:.2g} by a paired test over utterances"
    )
    show({"a": a.summary(), "b": b.summary(), "p_value": p}, text, as_json)


def _line(summary: dict[str, Any]) -> str:
    return (
        "WER {wer:.2f}% (95% interval {ci95[0]:.2f} to {ci95[1]:.2f}): {errors} errors in {words} "
        "words, {substitutions} sub, {deletions} del, {insertions} ins"
    ).format(**summary)
