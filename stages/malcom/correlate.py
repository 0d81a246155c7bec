"""Score the maps of Figure 2 against the articulators."""

from typing import Any

from speechrepro.core.files import write_json
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.studies.malcom.correlations import score_inversion
from speechrepro.studies.malcom.settings import Shape, Sweep
from speechrepro.studies.malcom.speech import Speech
from stages.malcom.left_out import left_out
from stages.run import Run


def main(run: Run) -> None:
    features, maps, corpus = run.input("features"), run.input("sweep"), run.suite_param("corpus")
    shape, sweep = run.param("malcom.maps.inversion", Shape), run.suite_param("sweep", Sweep)
    synthetic = ["tongue_body_x", "tongue_body_y"] if corpus["recipe"] == "vocaltractlab" else []
    steps, body = run.param("malcom.path_steps"), corpus.get("tongue_body", synthetic)
    result: dict[str, Any] = left_out("inversion", maps)
    if not result:
        speech = Speech.load(features / "inversion")
        atlases = {path.name: Atlas.load(path) for path in maps.iterdir() if path.is_dir()}
        result = score_inversion(speech, atlases, shape, sweep, steps, body)
    for row in result.get("rows", []):
        if (row["dimensions"], row["cutoff_hz"]) == (shape.dimensions, shape.cutoff_hz):
            # By position, since a user's channel names may be no names to MLflow.
            metrics = {
                name: {str(n): value for n, value in enumerate(row[name]) if value is not None}
                for name in ("r", "held_out_r", "rms")
            }
            channels = ", ".join(result["channels"])
            run.system(f"inversion-{row['method']}", metrics, {}, channels=channels)
    write_json(run.output("inversion.json", attach=True), result)
