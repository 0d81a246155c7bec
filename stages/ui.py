"""``python -m stages.ui [PORT]`` brings the local MLflow store up to date, and serves it."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote, urlencode

from speechrepro.tracking.record import records
from speechrepro.tracking.store import Store
from speechrepro.tracking.writer import key
from stages.run import MLFLOW_HOME
from stages.track import reconcile

_COLUMNS = 8


def links(address: str) -> Iterator[str]:
    """For each study of each suite, its table of current systems and their error rates."""
    metrics: dict[tuple[str, str], dict[str, None]] = {}
    for record in records(Path()):
        for system in record.systems:
            names = metrics.setdefault((record.suite, record.study), {})
            names |= dict.fromkeys(system.metrics)
    experiments = Store(MLFLOW_HOME).experiments()
    for (suite, study), names in metrics.items():
        view = {
            "searchFilter": f"tags.kind='system' and tags.suite='{suite}' and tags.current='true'",
            "selectedColumns": ",".join(f"metrics.`{key(n)}`" for n in list(names)[:_COLUMNS]),
            "orderByKey": "attributes.run_name",
            "orderByAsc": "true",
        }
        if study in experiments:
            query = urlencode(view, quote_via=quote, safe=",")
            yield f"{study} ({suite})\n  {address}/#/experiments/{experiments[study]}/runs?{query}"


def serve(port: str = "5000") -> None:
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    # The server's background jobs, which we never use, would start several more processes.
    os.environ["MLFLOW_SERVER_ENABLE_JOB_EXECUTION"] = "false"
    reconcile()
    address = f"http://127.0.0.1:{port}"
    print(*links(address), f"MLflow's UI is starting at {address}", sep="\n", flush=True)
    store = f"sqlite:///{(MLFLOW_HOME / 'mlflow.db').resolve()}"
    options = ["--backend-store-uri", store, "--host", "127.0.0.1", "--port", port]
    options += ["--workers", "1", "--uvicorn-opts", "--log-level warning"]
    os.execv(sys.executable, [sys.executable, "-m", "mlflow", "server", *options])


if __name__ == "__main__":
    serve(*sys.argv[1:])
