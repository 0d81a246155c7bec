"""One system, which has the first so many words wrong."""

from matplotlib.figure import Figure

from speechrepro.corpus.about import About
from speechrepro.report.section import Plot, write_section
from speechrepro.scoring.transcripts import read_transcripts, write_trn


def main(run):
    study, reference = run.record.study, run.input("corpus/ref.trn")
    wrong, ids = run.param(f"{study}.wrong"), list(read_transcripts(reference))
    assert wrong <= len(ids), "there are not so many words"
    write_trn(hyp := run.output("hyp.trn"), {name: "ab"[i < wrong] for i, name in enumerate(ids)})
    wer = 100 * wrong / len(ids)
    run.system(f"{study}-system", {"wer": wer}, {"all/ref.trn": reference, "all/hyp.trn": hyp})
    write_section(
        run.output(f"../sections/{study}"),
        {"paper": study, "title": "", "citation": "", "departures": []},
        About.load(reference.parent),
        metrics={"words": len(ids), "wer": wer},
        tables=[],
        plots=[Plot("bar", "", Figure((1 + wrong / 10, 1)))],
    )
