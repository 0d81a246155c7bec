"""Train the maps and models for diphones, coding and speakers."""

from speechrepro.models.malcom.atlas import Atlas
from speechrepro.models.malcom.full import Learning
from speechrepro.studies.malcom.diphones import Diphones, Recognisers, cut
from speechrepro.studies.malcom.settings import Shape
from speechrepro.studies.malcom.speech import Speech
from speechrepro.studies.malcom.training import train_atlas, training_groups
from stages.malcom.optional import if_possible
from stages.run import Run


def main(run: Run) -> None:
    features, folder = run.input("features"), run.output("models")
    size, learning = run.suite_param("codes"), run.param("malcom.learning", Learning)
    shapes = {part: run.param(f"malcom.{part}", Shape) for part in ("sequences", "speakers")}
    settings = run.param("malcom.diphones", Diphones)

    def train(part: str, speech: Speech) -> Atlas:
        groups = training_groups(speech, by_speaker=part == "speakers")
        atlas, curves = train_atlas(groups, speech.frame_rate, size, shapes[part], learning)
        atlas.save(folder / part)
        for index, curve in enumerate(curves.values()):
            run.curve(f"log_likelihood.{part}.{index}", curve)
        return atlas

    speech, atlas = Speech.load(features / "sequences"), None
    with if_possible("coding", folder):
        atlas = train("sequences", speech)
    with if_possible("diphones", folder):
        cut(speech.part("test"))  # so that odd test texts are refused here too
        tokens, atlas = cut(speech.part("train")), atlas or train("sequences", speech)
        Recognisers.train(tokens, atlas, settings).save(folder / "diphones")
    with if_possible("speakers", folder):
        train("speakers", Speech.load(features / "speakers"))
