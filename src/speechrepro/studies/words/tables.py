"""Tables 1 to 3, and ours beside them."""

from collections.abc import Sequence
from statistics import fmean, stdev

from speechrepro.report.tables import Table, interval, p_text
from speechrepro.studies.words.published import ROWS, STANDARD_ERRORS, Row
from speechrepro.studies.words.results import Results, Voicing


def _cell(column: str, mean: float | None, error: float | None) -> str:
    form = "{:.0f}k" if column == "parameters" else "{:.2f}"
    return " ± ".join(form.format(value) for value in (mean, error) if value is not None)


def _beside_published(
    results: Results, families: Sequence[str]
) -> tuple[list[str], list[list[str]]]:
    columns, rows = [*map(str, results.sizes), "parameters"], []

    def cells(row: Row | None) -> list[float | None]:
        return [*map(row.wer.get, results.sizes), row.parameters] if row else [None] * len(columns)

    for family in filter(results.families.__contains__, families):
        ours = [*(results.wers(family, size) for size in results.sizes), results.parameters(family)]
        errors = [stdev(v) / len(v) ** 0.5 if len(v) > 1 else None for v in ours]
        rows.append([family, "ours", *map(_cell, columns, map(fmean, ours), errors)])
        if family in ROWS:
            means, errors = cells(ROWS[family]), cells(STANDARD_ERRORS.get(family))
            rows.append([family, "published", *map(_cell, columns, means, errors)])
    return ["model", "source", *columns], rows


def table1(results: Results) -> Table:
    seeds = [f"{len(results.families.get(c, []))} {c}" for c in ("arbitrary", "permutation")]
    return Table(
        "table1",
        "Table 1: WER (%) of the mapping and of random mappings, by lexicon size",
        *_beside_published(results, ["hamm", "arbitrary", "permutation"]),
        f"Mean ± standard error over our {' and '.join(seeds)} seeds. "
        "Published rows are on PHONEBOOK.",
    )


def table2(results: Results) -> Table:
    families = [name for name in results.families if name not in ("arbitrary", "permutation")]
    return Table(
        "table2",
        "Table 2: WER (%) of the models and their combinations, by lexicon size",
        *_beside_published(results, families),
        "Each combination's weight is chosen on dev. Published rows are on PHONEBOOK.",
    )


def table3(results: Results) -> Table:
    names = [
        results.families[f][0]
        for f in ("hamm", "permutation", "arbitrary")
        if f in results.families
    ]
    mappings = [results.training[name].first_targets for name in names]
    phones = [phone for phone in ("IY", "AA", "M", "S") if phone in mappings[0]] or list(
        mappings[0]
    )[:4]
    features = ("jaw", "velum")
    rows = [[p, *(str(m[p][f]) for m in mappings for f in features)] for p in phones]
    rows.append(
        [
            "phones with open velum",
            *(cell for m in mappings for cell in ("", str(sum(t["velum"] for t in m.values())))),
        ]
    )
    return Table(
        "table3",
        "Table 3: a sample of the mapping and of one seed of each control",
        ["phone", *(f"{name} {feature}" for name in names for feature in features)],
        rows,
        "The lowest position in each phone's first target.",
    )


def counts(results: Results, utterances: int) -> Table:
    """Every size for the paper's systems, and the largest for each seed."""
    rows = [
        [
            name,
            str(size),
            f"{weight:g}" if (weight := results.weights.get(name.partition("+")[2])) else "",
            f"{score.errors:,}",
            f"{score.words:,}",
            f"{score.wer:.2f}",
            interval(score.ci95),
            f"{score.oracle:.2f}",
        ]
        for name, scores in results.systems.items()
        for size, score in list(scores.items())[0 if name in results.families else -1 :]
    ]
    header = ["system", "lexicon", "weight", "errors", "words", "WER", "95% interval"]
    return Table(
        "counts",
        "Counts, intervals and oracle WER (%)",
        [*header, f"{results.oracle_n}-best oracle"],
        rows,
        f"Pooled over disjoint lexicons, which hold the words counted here, of "
        f"{utterances:,} test utterances. The weight is that of {results.base}.",
    )


def tests(results: Results) -> Table:
    rows = [
        [
            f"{test.rival} minus {test.system}",
            str(size),
            f"{test.estimate.value:.2f}",
            interval(test.estimate.ci95),
            *("" if p is None else p_text(p) for p in (test.z_test, test.paired)),
        ]
        for same in zip(*results.comparisons.values(), strict=True)
        for size, test in zip(results.comparisons, same, strict=True)
    ]
    return Table(
        "tests",
        "Differences in WER (points) and their tests",
        ["difference", "lexicon", "points", "95% interval", "p, z-test", "p, paired"],
        rows,
        "The interval covers both the choice of test words and the spread between seeds. For a "
        "control, the paper's z-test sees only the seeds and the paired test only the words. No p "
        "value here is corrected.",
    )


def pruning(results: Results) -> Table:
    rows = [
        [
            name,
            *(
                f"{n:,}"
                for n in (m.states_before, m.states, m.parameters_before, m.parameters, m.passes)
            ),
            str(len(m.skipped)),
        ]
        for name, m in results.training.items()
        if m.states
    ]
    header = ["states before", "states after", "parameters before", "parameters after", "passes"]
    return Table(
        "pruning",
        "Removal of rarely occupied states",
        ["model", *header, "utterances skipped"],
        rows,
        "Parameters are weights, means, variances and the free transitions of training's diphones.",
    )


def noise(results: Results) -> Table:
    base, size = results.base, results.sizes[-1]
    rows = [
        [snr, *(f"{s.wer:.2f} ({s.errors}/{s.words})" for s in systems)]
        for snr, systems in results.noise.items()
    ]
    return Table(
        "noise",
        f"WER (%) in white noise, on lexicons of {size} words",
        ["SNR (dB)", base, "hamm", f"{base}+hamm"],
        rows,
        "The models and the weight never met the added noise.",
    )


def voicing(measured: Voicing, base: str) -> Table:
    names = {"hamm": "hamm", "phones": f"{base}, by phone", "always": "always voiced"}
    rows = []
    for name, row in measured.rows.items():
        share = row.agreement
        rows.append(
            [names[name], f"{share.value:.1f}", interval(share.ci95, 1), f"{row.kappa:.2f}"]
        )
    return Table(
        "voicing",
        "Decoded voicing against voicing estimated from the signal",
        ["voicing from", "frames that agree (%)", "95% interval", "Cohen's kappa"],
        rows,
        f"{measured.frames:,} frames of speech, aligned with the words that were said "
        f"({measured.too_short} words were too short to align). The estimate is an "
        "autocorrelation threshold, not a ground truth.",
    )
