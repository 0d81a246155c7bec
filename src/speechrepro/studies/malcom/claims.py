"""The claims of Hogden 1996."""

import math

from speechrepro.report.claims import Claim
from speechrepro.studies.malcom.published import TOLERANCE, TONGUE_BODY_R
from speechrepro.studies.malcom.results import Bits, Correlations, Diphones
from speechrepro.studies.malcom.tables import SCHEMES


def inversion(found: Correlations) -> list[Claim]:
    size, most, claims = found.dimensions, found.most_dimensions, []
    if found.tongue_body_r:
        least = TONGUE_BODY_R - TOLERANCE
        claims.append(
            Claim(
                "tongue_body",
                f"The tongue body is recovered at about r = {TONGUE_BODY_R}",
                f"MALCOM 1's r at {size} dimensions, mean of x and y; above {least:.2f}",
                f"about {TONGUE_BODY_R}",
                found.tongue_body_r,
                above=least,
            )
        )
    if found.gain:
        claims.append(
            Claim(
                "dimensions",
                f"{size} dimensions suffice",
                f"MALCOM 1's r at {most} dimensions minus that at {size}, mean over channels; "
                f"below {TOLERANCE}",
                "a slight gain past 4",
                found.gain,
                above=-math.inf,
                below=TOLERANCE,
            )
        )
    return claims


def diphones(found: Diphones) -> list[Claim]:
    return [
        Claim(
            "diphones",
            "MALCOM recognises diphones better than HMMs",
            "the HMM's error rate minus MALCOM's, in points",
            "expected, not measured",
            found.systems["hmm"].malcom_lead,
        )
    ]


def coding(found: Bits) -> list[Claim]:
    return [
        Claim(
            f"bits_{name}",
            f"MALCOM saves bits on {SCHEMES[name]}",
            "bits a second saved, counting the path",
            "expected, not measured",
            saving,
        )
        for name, saving in found.savings.items()
    ]
