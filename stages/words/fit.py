"""What every training stage of this study notes of its run."""

from speechrepro.core.files import write_csv, write_json
from speechrepro.core.parallel import say
from speechrepro.hmm.train import Fit
from stages.run import Run


def note(run: Run, name: str, fit: Fit, sizes: dict[str, int], **details: object) -> None:
    """Write ``training/<name>.json`` and the likelihood curve, ``training/<name>.csv``."""
    skipped = fit.statistics.skipped
    for utterance, why in skipped.items():
        say(f"Not trained on {utterance}: {why}")
    numbers = {**sizes, "passes": len(fit.curve), "converged": fit.converged}
    write_json(
        run.output(f"training/{name}.json", attach=True), numbers | {"skipped": skipped} | details
    )
    write_csv(run.output(f"training/{name}.csv"), ["pass", "log_likelihood"], enumerate(fit.curve))
    run.measure(**numbers, skipped=len(skipped))
    run.curve("log_likelihood", fit.curve)
