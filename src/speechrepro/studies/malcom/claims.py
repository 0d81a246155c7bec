"""The claims of Hogden 1996, and our own questions. docs/malcom.md gives the readings."""

import numpy as np

from speechrepro.report.claims import Claim
from speechrepro.studies.common.bounded import up_to
from speechrepro.studies.malcom.jackknife import jackknife
from speechrepro.studies.malcom.published import TONGUE_BODY_R
from speechrepro.studies.malcom.results import Bits, Correlations, Diphones, Verified
from speechrepro.studies.malcom.tables import SCHEMES, verifier_name

_FIGURE2, _EXPECTED = "section III.F", "expected, not measured"
_CONTROLS = {
    "pca": "MALCOM beats principal components of the spectra",
    "shuffled-within": "The order of codes in an utterance helps MALCOM",
}


def inversion(found: Correlations) -> list[Claim]:
    claims = []
    if (body := found.r("malcom1", found.tongue_body)) is not None:
        claims.append(_tongue_body(found, body.mean(axis=-1)))
    few, many = (found.r(name, found.plotted) for name in ("malcom1", "largest"))
    if found.most_dimensions > found.dimensions and few is not None and many is not None:
        claims.append(_dimensions(found, few**2, many**2))
    own = found.r("malcom1", found.focus)
    for name, sentence in _CONTROLS.items():
        if own is not None and (control := found.r(name, found.focus)) is not None:
            held = [
                found.means(found.row(method)).get("held_out_r") for method in ("malcom1", name)
            ]
            claims.append(
                Claim(
                    f"beats_{name.replace('-', '_')}",
                    sentence,
                    f"MALCOM 1's r less the control's, at {found.dimensions} dimensions, over "
                    + found.focus_name,
                    "",
                    jackknife((own - control).mean(axis=-1)),
                    alternatives={"on held-out frames": held[0] - held[1]}
                    if held[0] and held[1]
                    else {},
                )
            )
    return claims


def _tongue_body(found: Correlations, r: np.ndarray) -> Claim:
    chance = found.means(found.row("shuffled"))["r"]
    others = {
        "on held-out frames": found.means(found.row("malcom1")).get("held_out_r"),
        "with full MALCOM": found.means(found.row("malcom")).get("r"),
    }
    return Claim(
        "tongue_body",
        "Sound alone gives the tongue body",
        f"MALCOM 1's r at {found.dimensions} dimensions, mean over the tongue body; above "
        f"{chance:.2f}, which shuffled codes give",
        f"about {TONGUE_BODY_R}",
        up_to(1, jackknife(r)),
        above=chance,
        source=_FIGURE2,
        effect=TONGUE_BODY_R,
        alternatives={name: value for name, value in others.items() if value is not None},
    )


def _dimensions(found: Correlations, few: np.ndarray, many: np.ndarray) -> Claim:
    """`few` and `many` are the shares of variance explained (codebooks, 1 + groups, channels)."""
    small, large = few[:, 0].mean(axis=0), many[:, 0].mean(axis=0)
    left = 100 * float((1 - large).sum() / (1 - small).sum())
    return Claim(
        "dimensions",
        f"{found.dimensions} dimensions capture most of what {found.most_dimensions} do",
        f"of the variance that {found.most_dimensions} dimensions explain in the paper's channels, "
        f'the per cent that {found.dimensions} explain; we read "much" as more than half',
        "a slight gain past 4",
        up_to(100, jackknife(100 * few.sum(axis=-1) / many.sum(axis=-1))),
        above=50,
        source=_FIGURE2,
        alternatives={
            "on the worst channel": 100 * float((small / large).min()),
            "if more dimensions must also leave most of what is unexplained": left,
        },
    )


def diphones(found: Diphones) -> list[Claim]:
    untuned = found.untuned_cut
    return [
        Claim(
            "diphones",
            "MALCOM recognises diphones better than HMMs",
            "errors of the HMM that MALCOM saves (%)",
            _EXPECTED,
            found.cut,
            source="section V.B",
            alternatives={} if untuned is None else {"with the paper's sizes": untuned},
        )
    ]


def coding(found: Bits) -> list[Claim]:
    """The paper compares MALCOM with the bare codes, and never with entropy coding."""
    quantity = "bits saved (%), counting the path"
    dearer = 100 * (1 - (found.rates["malcom"] + found.frame_rate) / found.rates["fixed"])
    published = Claim(
        "bits_fixed",
        "Sending a path takes fewer bits than sending the codes",
        quantity,
        _EXPECTED,
        found.savings["fixed"],
        source="sections IV.B and V.C",
        alternatives={"with eq. 21's extra bit a frame": dearer},
    )
    ours = [
        Claim(f"bits_{name}", f"MALCOM saves bits on {SCHEMES[name]}", quantity, "", saving)
        for name, saving in found.savings.items()
        if name != "fixed"
    ]
    return [published, *ours]


def verification(found: Verified, corpus: str) -> list[Claim]:
    """Ours: section IV.A expects a gain only if MALCOM improves speech recognition."""
    sentence = "MALCOM verifies speakers better than a simpler model"
    rival, own = verifier_name(found.rival), verifier_name(found.own)
    quantity = f"HTER of {rival} less that of {own} (points); dev chose both"
    return [Claim("verification", sentence, quantity, "", found.lead, corpus=corpus)]
