"""The table, claims and metrics of users' transcribers and rescorers."""

from collections.abc import Iterator, Mapping

from speechrepro.report.claims import Claim
from speechrepro.report.tables import Cell, Table, interval_cell, number_cell, p_cell
from speechrepro.studies.common.own_notes import failures, notes
from speechrepro.studies.continuous.combining import NORMALISATION
from speechrepro.studies.continuous.names import NAMES
from speechrepro.studies.continuous.results import Contrast, Own


def _called(system: str) -> str:
    known = NAMES | {"maxent": "Maximum entropy", "ml+maxent": "ML + maximum entropy"}
    own = system.replace("+lists", " + our lists").replace("+maxent", " + maximum entropy")
    return Cell(known.get(system, own), system)


def tables(systems: Mapping[str, Own]) -> list[Table]:
    rows = [
        [
            _called(row.system),
            str(own.sentences),
            number_cell(row.wer),
            interval_cell(row.ci95, 1),
            _called(row.rival),
            number_cell(row.rival_wer),
            number_cell(row.cut.value, 1),
            interval_cell(row.cut.ci95, 1),
            p_cell(row.p_value),
            "" if own.cost is None else f"{own.cost:.2g}",
        ]
        for own in systems.values()
        for row in own.contrasts
    ]
    weights = [
        f"{_called(system)} has {chosen}."
        for own in systems.values()
        for system, chosen in own.weights.items()
    ]
    units = {row.cut.units for own in systems.values() for row in own.contrasts}
    note = [
        "Each row compares two systems on the same sentences. The gain is the per cent of the "
        "rival's errors that are saved. Intervals and the paired permutation test are over "
        f"{' or '.join(sorted(units))}; p is not corrected. The cost is processor seconds for a "
        f"second of speech, without that of our lists. {NORMALISATION}",
        *notes(systems),
        *weights,
        *["A star marks a weight on the edge of its grid."] * ("*" in "".join(weights)),
    ]
    header = ["system", "sentences", "WER (%)", "95% interval", "rival", "rival's WER (%)"]
    header += ["gain (%)", "gain's interval", "p", "cost"]
    table = Table("own", "Added transcribers and rescorers", header, rows, " ".join(note))
    return [table] * bool(rows) + failures(systems)


def claims(systems: Mapping[str, Own]) -> Iterator[Claim]:
    for name, own in systems.items():
        if own.kind == "transcriber" and own.contrasts:
            alone, combined = own.contrasts
            yield _claim(f"transcriber_{name}", f"{name} beats the best built-in system", alone)
            yield _claim(f"lists_add_to_{name}", f"Our N-best lists add to {name}", combined)
        elif own.contrasts:
            _, alone, _, combined = own.contrasts
            yield _claim(f"rescorer_{name}", f"{name} beats maximum entropy", alone)
            yield _claim(f"maxent_adds_to_{name}", f"Maximum entropy adds to {name}", combined)


def _claim(name: str, claim: str, row: Contrast) -> Claim:
    quantity = f"relative reduction in WER (%) from {_called(row.rival)}"
    untested = "the two make the same errors in every sentence" * row.same
    return Claim(name, claim, quantity, "not measured", row.cut, users=True, untested=untested)


def metrics(systems: Mapping[str, Own]) -> dict[str, dict[str, float]]:
    return {
        name: {
            "wer": own.contrasts[0].wer,
            "wer_combined": own.contrasts[-1].wer,
            "sentences": own.sentences,
        }
        for name, own in systems.items()
        if own.contrasts
    }
