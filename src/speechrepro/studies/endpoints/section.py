"""The section on Ouzounov 2017."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path

import numpy as np

from speechrepro.corpus.about import About
from speechrepro.corpus.manifest import Utterance
from speechrepro.endpoints.detect import Detection, find_endpoints
from speechrepro.report.claims import Claim
from speechrepro.report.det import draw_det
from speechrepro.report.detector_plot import draw_workings
from speechrepro.report.figures import COLOURS, new_figure
from speechrepro.report.section import Plot, write_section
from speechrepro.report.tables import Table, interval
from speechrepro.scoring.hter import Verification
from speechrepro.studies.endpoints.noisy_calls import Condition
from speechrepro.studies.endpoints.published import ACCURACY, PAPER, VERIFICATION
from speechrepro.studies.endpoints.results import Accuracy, Changes, Results, Topology, Verified

_SETS = {"digits": "digit strings", "phrases": "pass-phrases", "others": "other recordings"}
_WIDEST = 40  # frames; the histograms' outer bins take in all that lies beyond


def write(
    folder: Path,
    results: Results,
    curves: Mapping[str, Mapping[str, Verification]],
    workings: Plot,
    corpus: About,
) -> None:
    sets, verifiers = results.accuracy, results.verification
    tables = [_accuracy(name, sets[name]) for name in sets]
    tables += [*_by_snr(sets), *_tuned(results.tuned)]
    for name, scores in verifiers.items():
        tables += [_errors(name, scores), _confidence(name, scores)]
    tables += _sweep(results.sweep)
    if left_out := results.left_out:
        tables.append(Table("left_out", "Left out", ["part", "why"], list(left_out.items())))

    plots = [workings, *(_histograms(name, sets[name]) for name in sets), *_snr_plot(sets)]
    for name, systems in curves.items():
        caption = (
            f"Figure {10 if name == 'dtw' else 11}: DET curves of the {name.upper()} verifier, "
            "over all folds. A dot marks the thresholds that were set beforehand."
        )
        order = sorted(
            _main(systems), key="reference".__eq__
        )  # last, so detectors keep their colours
        plots.append(Plot(f"det_{name}", caption, draw_det({_label(s): systems[s] for s in order})))

    first = list(sets.values())[:1]
    metrics = {
        "within10": {d: own.headline for scores in first for d, own in scores.tuned.items()},
        "within10_untuned": {
            d: own.headline for scores in first for d, own in scores.untuned.items()
        },
        **{
            name: {
                d: {"within5": own.within5, "within10": own.within10}
                for d, own in scores.tuned.items()
            }
            for name, scores in sets.items()
        },
        "/verification": {
            name: {system: errors.rates for system, errors in scores.systems.items()}
            for name, scores in verifiers.items()
        },
    }
    claims = [*_accuracy_claims(sets, corpus), *_verification_claims(verifiers)]
    write_section(folder, PAPER, corpus, metrics=metrics, tables=tables, plots=plots, claims=claims)


def example(calls: Sequence[tuple[Utterance, Condition]], settings: Detection) -> Plot:
    """Figure 2, for the first test recording whose SNR is nearest to 10 dB."""
    call, condition = min(calls, key=lambda c: (c[0].split != "test", abs((c[1].snr or 0) - 10)))
    audio, start, end = call.read(), call.speech_start, call.speech_end
    reference = None if start is None or end is None else (start, end)
    figure = draw_workings(*audio, "gdmd-e", find_endpoints(*audio, "gdmd-e", settings), reference)
    noise = f", in {condition.noise} noise at {condition.snr} dB" if condition.noise else ""
    return Plot("workings", f"Figure 2: how GDMD-E decides on {call.id}{noise}.", figure)


def _main(systems: Iterable[str]) -> list[str]:
    return [name for name in systems if not name.endswith("-untuned")]


def _label(system: str) -> str:
    return system.upper() if "-" in system else system


def _cells(values: Sequence[float]) -> list[str]:
    return [f"{value:.2f}" for value in values]


def _accuracy(name: str, scores: Accuracy) -> Table:
    theirs, rows = ACCURACY.get(name), []
    for detector in scores.tuned:
        for kind, placed in (("tuned", scores.tuned), ("untuned", scores.untuned)):
            ours = placed[detector]
            if kind == "untuned" or ours != scores.untuned[detector]:
                refused = ", ".join(f"{n} {error}" for error, n in sorted(ours.refused.items()))
                cells = _cells(
                    [ours.begin5, ours.begin10, ours.end5, ours.end10, ours.within5, ours.within10]
                )
                rows.append([_label(detector), f"ours, {kind}", *cells, refused or "0"])
        if theirs and detector in theirs.rows:
            rows.append([_label(detector), "published", *_cells(theirs.rows[detector]), ""])
    header = [f"{side} ≤ {frames}" for side in ("start", "end", "mean") for frames in (5, 10)]
    title = f"endpoints of {scores.files:,} {_SETS[name]} within 5 and 10 frames (%)"
    note = "Plain energy is a control. A tuned row is shown where it differs."
    if not theirs:
        return Table(
            name, title.capitalize(), ["detector", "source", *header, "refused"], rows, note
        )
    return Table(
        f"table{theirs.number}",
        f"Table {theirs.number}: {title}",
        ["detector", "source", *header, "refused"],
        rows,
        f"{note} The published rows are for {theirs.corpus}.",
    )


def _by_snr(sets: Mapping[str, Accuracy]) -> Iterator[Table]:
    columns = [(name, snr) for name in sets for snr in sets[name].tuned["energy"].by_snr]
    if columns:
        detectors = list(sets[columns[0][0]].tuned)
        rows = [
            [_SETS[name], snr, *_cells([sets[name].tuned[d].by_snr[snr] for d in detectors])]
            for name, snr in columns
        ]
        header = ["set", "SNR (dB)", *map(_label, detectors)]
        yield Table("snr", "Endpoints within 10 frames (%), by SNR", header, rows)


def _tuned(tuned: Mapping[str, Changes]) -> Iterator[Table]:
    rows = [
        [_label(detector), ", ".join(f"{key} = {value:g}" for key, value in changes.items())]
        for detector, changes in tuned.items()
        if changes
    ]
    if rows:
        yield Table("tuned", "Values chosen on the dev speakers", ["detector", "values"], rows)


def _errors(name: str, scores: Verified) -> Table:
    theirs, rows = VERIFICATION[name], []
    for system in _main(scores.systems):
        for key, source in ((system, "ours"), (f"{system}-untuned", "ours, untuned")):
            if key in scores.systems:
                ours = scores.systems[key]
                rates = _cells([ours.frr, ours.far, ours.hter])
                spreads = (interval(ci) if ci else "" for ci in (ours.ci95, ours.speaker_ci95))
                rows.append([_label(system), source, *rates, *spreads, f"{ours.eer:.2f}"])
        if row := theirs.rows.get(system):
            bounds = interval([row[2] - row[3], row[2] + row[3]])
            rows.append([_label(system), "published", *_cells(row[:3]), bounds, "", ""])
    return Table(
        f"table{theirs.number}",
        f"Table {theirs.number}: {name.upper()} speaker verification (%)",
        ["endpoints", "source", "FRR", "FAR", "HTER", "95% by trials", "95% by speakers", "EER"],
        rows,
        f"{ours.targets:,} client and {ours.nontargets:,} impostor trials. The repetitions "
        "reuse recordings, so the paper's interval, by trials, is too narrow; the other is a "
        f"bootstrap over the {scores.feature.count} speakers. The claims are judged on the "
        "tuned detectors; the untuned rows show how far they depend on that.",
    )


def _confidence(name: str, scores: Verified) -> Table:
    theirs, rows = VERIFICATION[name], []
    for a, b in combinations(_main(scores.systems), 2):
        printed = theirs.confidence.get(a, {}).get(b)
        cell = "" if printed is None else f"{printed:.2f}"
        rows.append([_label(a), _label(b), *_cells(scores.confidence[a][b]), cell])
    return Table(
        f"table{theirs.number + 1}",
        f"Table {theirs.number + 1}: confidence (%) that two {name.upper()} HTERs differ",
        ["A", "B", "independent", "dependent", "published (independent)"],
        rows,
        "Both Z_HTER tests count every trial as new evidence; the claims resample speakers.",
    )


def _sweep(sweep: Sequence[Topology]) -> Iterator[Table]:
    if sweep:
        rows: dict[int, list[str]] = {}
        for row in sweep:
            rows.setdefault(row.states, [str(row.states)]).append(f"{row.hter:.2f}")
        sizes = [row.gaussians for row in sweep[: len(sweep) // len(rows)]]
        best = min(sweep, key=lambda row: row.hter)
        yield Table(
            "topology",
            "HTER (%) of the dev speakers, by HMM topology",
            ["states", *(f"mixtures of {size}" for size in sizes)],
            list(rows.values()),
            f"Table 6 uses {best.states} states with mixtures of {best.gaussians}; the "
            "paper chose 35 and 2.",
        )


def _histograms(name: str, scores: Accuracy) -> Plot:
    detectors = scores.tuned
    figure, grid = new_figure(2, len(detectors), size=(8.5, 3.8), sharex=True, sharey=True)
    edges = np.arange(-_WIDEST - 1.5, _WIDEST + 3, 3)
    for column, (detector, ours), colour in zip(grid.T, detectors.items(), COLOURS, strict=False):
        column[0].set_title(_label(detector))
        for axes, gaps in zip(column, ours.differences, strict=True):
            counts = np.histogram(np.clip(gaps, -_WIDEST, _WIDEST), edges)[0]
            axes.axvspan(-10.5, 10.5, color="#eeeeee")
            axes.stairs(100 * counts / scores.files, edges, fill=True, color=colour)
    grid[0, 0].set_ylabel("start: % of files")
    grid[1, 0].set_ylabel("end: % of files")
    figure.supxlabel("frames skipped (below 0) or added (above 0)", fontsize=9)
    number = {"digits": "Figures 6 and 7", "phrases": "Figures 8 and 9"}.get(name, "Histograms")
    caption = (
        f"{number}: differences from the reference endpoints of the {_SETS[name]}. The grey band "
        f"is 10 frames, and the outer bins hold all beyond {_WIDEST}."
    )
    return Plot(f"differences_{name}", caption, figure)


def _snr_plot(sets: Mapping[str, Accuracy]) -> Iterator[Plot]:
    if names := [name for name in sets if sets[name].tuned["energy"].by_snr]:
        figure, grid = new_figure(1, len(names), size=(7.5, 3.2), sharey=True, squeeze=False)
        for axes, name in zip(grid[0], names, strict=True):
            for detector, ours in sets[name].tuned.items():
                snrs, shares = list(map(int, ours.by_snr)), ours.by_snr.values()
                axes.plot(snrs, list(shares), "o-", ms=3, label=_label(detector), clip_on=False)
            axes.set(title=_SETS[name], xlabel="SNR (dB)", xticks=snrs, ylim=(0, 100))
        grid[0, 0].set_ylabel("endpoints within 10 frames (%)")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
        yield Plot("snr", "Endpoint accuracy by signal-to-noise ratio.", figure)


def _effects(rows: Mapping[str, Sequence[float]], column: int) -> tuple[float, float]:
    """In a published table: GDMD less LTSD, and the automaton less the hangover."""
    ge, gh, le, lh = (rows[name][column] for name in ("gdmd-e", "gdmd-h", "ltsd-e", "ltsd-h"))
    return (ge + gh - le - lh) / 2, (ge - gh + le - lh) / 2


def _accuracy_claims(sets: Mapping[str, Accuracy], corpus: About) -> Iterator[Claim]:
    for name, scores in sets.items():
        theirs = ACCURACY.get(name, ACCURACY["digits"])
        claims = [
            ("feature", "GDMD places endpoints better than LTSD", "GDMD less LTSD"),
            ("scheme", "The automaton places endpoints better than the hangover", "E less H"),
        ]
        for (key, claim, contrast), effect in zip(claims, _effects(theirs.rows, -1), strict=True):
            yield Claim(
                f"{key}_{name}",
                f"{claim}, in {_SETS[name]}",
                f"per cent within 10 frames, {contrast}",
                f"{effect:.1f}",
                scores.feature if key == "feature" else scores.scheme,
                corpus=f"{corpus.label}: {_SETS[name]}",
            )


def _verification_claims(verifiers: Mapping[str, Verified]) -> Iterator[Claim]:
    for name, scores in verifiers.items():
        feature, scheme = _effects(VERIFICATION[name].rows, 2)
        yield Claim(
            f"feature_{name}",
            f"GDMD gives a lower {name.upper()} HTER than LTSD",
            "HTER, LTSD less GDMD, both tuned for endpoint accuracy",
            f"{-feature:.2f}",
            scores.feature,
        )
        yield Claim(
            f"feature_over_scheme_{name}",
            f"The feature matters more than the decision scheme to the {name.upper()} HTER",
            "size of the feature's effect on HTER, less that of the scheme's",
            f"{abs(feature) - abs(scheme):.2f}",
            scores.feature_over_scheme,
        )
