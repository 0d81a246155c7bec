"""What every decoding stage of this study does with its model."""

from speechrepro.core.files import write_csv
from speechrepro.features.archive import Archive
from speechrepro.models.words import Decoding, WordModel
from speechrepro.studies.words.lexicons import Lexicons
from speechrepro.studies.words.scores import Scores
from stages.run import Run


def search(run: Run, name: str, model: WordModel, settings: Decoding) -> None:
    """Write the scores of dev and test, and the test set's N-best lists as a table."""
    drawn, folder = Lexicons.load(run.input("lexicons.json")), run.output(f"scores/{name}")
    for split in ("dev", "test"):
        archive = Archive.load(run.input(f"features/{split}"))
        scores = Scores.decode(model, archive, drawn.groups[split], settings)
        scores.save(folder / split)
        run.measure(**{f"{split}_wrong": {n: scores.mistakes(n)[0] for n in drawn.sizes}})
    rows = (
        (size, utterance, rank, text, f"{score:.2f}")
        for size in drawn.sizes
        for utterance, ranking in scores.nbest(size, settings.nbest).items()
        for rank, (text, score) in enumerate(ranking, 1)
    )
    write_csv(run.output(f"nbest/{name}.csv"), ["lexicon", "id", "rank", "text", "score"], rows)
