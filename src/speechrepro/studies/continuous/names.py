"""What the report calls each system."""

from speechrepro.studies.continuous.published import LBFGS, NEAR, OURS, PAPERS, REDUCTIONS
from speechrepro.studies.continuous.results import INTERPOLATED, JOINT, TUNED

METHODS = {
    PAPERS: "paper's method",
    LBFGS: "paper's method by L-BFGS",
    NEAR: "paper's method on near lists",
    OURS: "our settings",
}
NAMES = {
    "baseline": "Baseline",
    "ngram": "N-gram",
    "transition": "Trans.",
    "first": "Obs1",
    "transition+first": "Trans. + Obs1",
    "ngram+transition": "N-gram + Trans.",
    "ngram+first": "N-gram + Obs1",
    "maxent": "All",
    "maxent-gis": "All, by iterative scaling",
    "maxent-lbfgs": "All, by L-BFGS",
    "maxent-one-competitor": "All, one competitor",
    "maxent-six-groups": "All six groups of eqs. 11-16",
    TUNED: "Baseline, with a transition weight",
    INTERPOLATED: "Baseline, with a mixed bigram",
    "ml": "ML",
    "ml+maxent": "ML + All",
}
NAMES |= {m + name: f"{NAMES[name]}, {METHODS[m]}" for m in METHODS if m for name in REDUCTIONS}
FULL = {
    JOINT: "Adapted to each speaker, and rescored by the ML model",
    "full-flat": "Adapted to each speaker",
    "full-flat-first-pass": "First pass alone",
    "full-bigram": "Adapted to each speaker",
    "full-alone": "Each sentence alone, as by speechrepro recognize",
    "full-alone-telephone": "Each sentence alone, through a telephone channel",
}
