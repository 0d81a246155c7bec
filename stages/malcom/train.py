"""Train the maps and models for diphones, coding and speakers."""

from speechrepro.models.malcom.full import Learning
from speechrepro.studies.malcom.diphones import Hmms, Recognisers
from speechrepro.studies.malcom.features import Speech
from speechrepro.studies.malcom.map_shape import Shape
from speechrepro.studies.malcom.training import by_speaker, require_splits, train_atlas
from stages.malcom.left_out import if_possible
from stages.run import Run


def main(run: Run) -> None:
    features, folder = run.input("features"), run.output("models")
    size, learning = run.suite_param("codes"), run.param("malcom.learning", Learning)
    shapes = {
        task: run.param(f"malcom.maps.{task}", Shape) for task in ("diphones", "coding", "speakers")
    }
    hmms = run.param("malcom.hmms", Hmms)
    sequences, voices = Speech.load(features / "sequences"), Speech.load(features / "speakers")
    with if_possible("diphones", folder):
        require_splits(sequences)
        recognisers = Recognisers.train(sequences, size, shapes["diphones"], learning, hmms)
        recognisers.save(folder / "diphones")
    for task, speech in (("coding", sequences), ("speakers", voices)):
        with if_possible(task, folder):
            require_splits(speech)
            groups = by_speaker(speech) if task == "speakers" else {"all": speech.part("train")}
            atlas, curves = train_atlas(groups, speech.frame_rate, size, shapes[task], learning)
            atlas.save(folder / task)
            for index, curve in enumerate(curves.values()):
                run.curve(f"log_likelihood.{task}.{index}", curve)
