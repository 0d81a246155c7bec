"""``python -m stages STUDY.SCRIPT [ARGUMENT...]`` calls the script's `main` and records the run."""

import hashlib
import importlib
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

# The library's workers are threads, and BLAS's own threads would compete with them.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")
# Run the code that DVC hashed: a queued experiment has its own copy of it.
sys.path.insert(0, str(Path(__file__).parents[1] / "src"))

from speechrepro.core.errors import InputError
from speechrepro.scale.resume import resumable
from speechrepro.tracking.outbox import Outbox
from speechrepro.tracking.record import Record
from stages.run import MLFLOW_HOME, Run, code_hashes


@contextmanager
def tracked(record: Record) -> Iterator[None]:
    """Send `record` to MLflow as it stands when the block ends, however it ends."""
    settings = sorted(item for item in os.environ.items() if item[0].startswith("MLFLOW_"))
    address = hashlib.sha256(repr((settings, Path.cwd())).encode()).hexdigest()[:12]
    outbox = Outbox(MLFLOW_HOME / "outbox" / address)

    def call_courier() -> subprocess.Popen[bytes]:
        command, quiet = (
            [sys.executable, "-m", "stages.track", str(outbox.folder)],
            subprocess.DEVNULL,
        )
        return subprocess.Popen(
            command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
        )

    path, lock = outbox.post(record)
    courier = None if outbox.staffed() else call_courier()
    try:
        yield
    finally:
        record.save(path)
        lock.release()
        trouble = outbox.wait(path, lambda: courier is not None and courier.poll() is None)
        if trouble and not courier:  # the one on duty was just leaving
            courier = call_courier()
            trouble = outbox.wait(path, lambda: courier.poll() is None)
        if trouble:
            with suppress(OSError):
                outbox.preserve(path)
            print(f"warning: MLflow lacks this run ({trouble}); it is sent later", file=sys.stderr)


def execute(script: str, *arguments: str) -> None:
    run = Run(script, arguments)
    with tracked(run.record), run, resumable(run.checkpoints, cache(lambda: repr(code_hashes()))):
        importlib.import_module(f"stages.{script}").main(run, *arguments)


if __name__ == "__main__":
    try:
        execute(*sys.argv[1:])
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
