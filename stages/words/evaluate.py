"""Choose the weights on dev, score every system, and keep its hypotheses as trn files."""

from speechrepro.studies.words.experiment import Evaluation, evaluate
from speechrepro.studies.words.lexicons import Lexicons
from speechrepro.studies.words.results import Trained
from speechrepro.studies.words.scores import Scores
from stages.run import Run


def main(run: Run) -> None:
    base, sizes = run.param("words.base"), Lexicons.load(run.input("lexicons.json")).sizes
    families = {name: [name] for name in ("hamm", *run.param("words.models"))}
    for control, seeds in run.param("words.controls").items():
        families |= {control: [f"{control}-{seed}" for seed in seeds]} if seeds else {}
    names = [name for family in families.values() for name in family]
    scores, training, noise = run.input("scores"), run.input("training"), run.input("noise")
    dev, test = ({n: Scores.load(scores / n / split) for n in names} for split in ("dev", "test"))
    trn, settings = run.output("trn"), run.param("words.evaluation", Evaluation)

    noisy = {
        f"{snr:g}": [Scores.load(noise / f"{snr:g}" / kind) for kind in ("phones", "hamm")]
        for snr in run.param("words.noise.snrs")
    }
    trained = {name: Trained.load(training / f"{name}.json") for name in names}
    results = evaluate(dev, test, noisy, trained, families, base, sizes, settings, trn)
    results.save(run.output("results.json", attach=True))

    for family, members in results.families.items():
        for name in members:
            wer = {size: rate.wer for size, rate in results.systems[name].items()}
            files = {f"{size}/ref.trn": trn / str(size) / "ref.trn" for size in sizes}
            files |= {f"{size}/hyp.trn": trn / str(size) / f"{name}.trn" for size in sizes}
            run.system(name, {"wer": wer}, files, family=family)
