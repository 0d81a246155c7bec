"""The figures that Chueh 2006 reports."""

from speechrepro.studies.continuous.results import Rates

SINGLE = ("ngram", "transition", "first")  # the systems of Table 1
PAIRS = ("ngram+transition", "ngram+first", "transition+first")
# Their names start with the way in which they are trained: with our settings, by the paper's
# method, by that on the lists whose reference is within reach, or by that with L-BFGS.
OURS, PAPERS, NEAR, LBFGS = "", "paper-", "near-", "lbfgs-"

# Tables 1 and 2.
RATES = {
    "baseline": Rates(ser=29.1, cer=36.8, wer=48.9),
    "ngram": Rates(ser=28.6, cer=35.3, wer=46.9),
    "transition": Rates(ser=28.6, cer=36.4, wer=48.3),
    "first": Rates(ser=28.5, cer=35.9, wer=47.8),
    "transition+first": Rates(ser=28.1, cer=35.7, wer=47.6),
    "ngram+transition": Rates(ser=28.0, cer=35.1, wer=46.5),
    "ngram+first": Rates(ser=28.0, cer=34.9, wer=46.5),
    "maxent": Rates(ser=27.8, cer=34.6, wer=46.0),
}
# The relative reductions, as printed.
REDUCTIONS = {
    "ngram": Rates(ser=1.7, cer=4.1, wer=4.1),
    "transition": Rates(ser=1.7, cer=1.1, wer=1.2),
    "first": Rates(ser=2.2, cer=2.4, wer=2.2),
    "transition+first": Rates(ser=3.4, cer=3.0, wer=2.7),
    "ngram+transition": Rates(ser=3.9, cer=4.6, wer=4.9),
    "ngram+first": Rates(ser=3.9, cer=5.2, wer=4.9),
    "maxent": Rates(ser=4.5, cer=6.0, wer=5.9),
}


def as_published(system: str, method: str = PAPERS) -> str:
    """The name of a system of Tables 1 and 2 when it is trained by the paper's method."""
    return method + system if system in REDUCTIONS else system
