"""``python -m stages STUDY.SCRIPT [ARGUMENT...]`` calls the script's `main` and records the run."""

import os
import sys
from pathlib import Path

# The library's workers are threads, and BLAS's own threads would compete with them.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")
# Run the code that DVC hashed: a queued experiment has its own copy of it.
sys.path.insert(0, str(Path(__file__).parents[1] / "src"))

import stages.leave  # noqa: F401
from stages.project.absent import stand_in

if __name__ == "__main__" and not stand_in(os.environ.get("DVC_STAGE", "")):
    from stages.execute import execute, exit_with

    exit_with(execute, *sys.argv[1:])
