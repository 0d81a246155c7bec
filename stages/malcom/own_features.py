"""Run the experiments on one of the user's kinds of features, and on cepstra beside them."""

from speechrepro.corpus.manifest import read_manifest
from speechrepro.models.malcom.full import Learning
from speechrepro.pipeline.run import Run
from speechrepro.studies.malcom.features import Speech
from speechrepro.studies.malcom.map_shape import Shape
from speechrepro.studies.malcom.own_experiments import Bench
from speechrepro.studies.malcom.recipes import Recipe, claimed_channels
from speechrepro.studies.malcom.results import OwnFeatures
from speechrepro.studies.malcom.sweep import Sweep
from speechrepro.systems.asking import Asked
from stages.shared.systems import attempted, own_system


def main(run: Run, name: str) -> None:
    system, features = own_system(run, "features", name), run.input("features")
    corpora = {
        path.stem: (Speech.load(features / path.stem), read_manifest(path))
        for path in run.input("corpus").glob("*.csv")
    }
    bench = Bench(
        run.suite_param("codes"),
        run.param("malcom.maps", dict[str, Shape]),
        run.suite_param("sweep", Sweep),
        run.param("malcom.learning", Learning),
        run.param("malcom.codebooks"),
        run.param("malcom.path_steps"),
        claimed_channels(run.suite_param("corpus", Recipe))[0],
        tuned=len(system.candidates()) > 1,
    )
    asked = Asked(name, system, run.record.inputs)
    found = attempted(
        run,
        f"system {name}",
        lambda: bench.run(asked, corpora),
        lambda why: OwnFeatures(failure=why),
    )
    found.save(run.output(f"results/own.{name}.json", attach=True))
    if found.rows:
        run.system(f"features-{name}", {row.measure: row.own.value for row in found.rows}, {})
