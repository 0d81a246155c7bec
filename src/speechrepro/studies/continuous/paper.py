"""Chueh 2006, and how our study departs from it."""

from speechrepro.report.paper import Paper

PAPER = Paper(
    paper="Chueh 2006",
    title="maximum entropy over acoustic and linguistic features",
    citation=(
        "C.-H. Chueh and J.-T. Chien (2006), Maximum entropy modeling of acoustic and linguistic "
        "features. Its seed model comes from TCC300, and its test set from MATBN: Mandarin "
        "broadcast news."
    ),
    departures=[
        "The speech is English, and phones are counted in place of syllables and characters.",
        "Without a seed corpus, as in the demo, half of the training speakers stand in for it.",
        "The large task's bigram comes from a third corpus, as in the paper. The small task's "
        "comes from the adaptation transcripts, so each of its training lists is made with a "
        "bigram of other speakers' sentences.",
        "The baseline has tied triphones, second differences and a transform for each speaker.",
        "The joint model has a Gaussian prior, scaled posteriors and standardised observations, "
        "and is stopped on dev. It rescores lists, and is not used in the search. The paper's "
        "claims are judged with its one competitor and its iterative scaling. The same systems "
        "with more competitors are ours.",
        "Training lists come from the adapted model, where section 3.3 may mean the seed model.",
        "speechocean762's transcripts are the prompts, which readers do not always follow. The "
        "paper's method trains on them all. Our settings leave out a list whose reference scores "
        "far behind its best text.",
    ],
)
