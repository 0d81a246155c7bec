"""Draw this study's tables, figures and claims."""

from speechrepro.corpus.about import About
from speechrepro.pipeline.run import Run
from speechrepro.studies.continuous import section
from speechrepro.studies.continuous.results import Results
from stages.continuous.task import Task


def main(run: Run) -> None:
    tasks = Task.judged(run), Task(run)
    corpus, small = (About.load(task.corpus("about.json").parent) for task in tasks)
    results = Results.load(run.input("results.json"))
    section.write(run.output("../sections/continuous"), results, corpus, small)
