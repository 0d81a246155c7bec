"""``python -m stages.ui [PORT]`` brings the local MLflow store up to date, and serves it."""

import os
import sys

from stages.run import MLFLOW_HOME
from stages.track import reconcile


def serve(port: str = "5000") -> None:
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    # The server's background jobs, which we never use, would start several more processes.
    os.environ |= {
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    reconcile()
    print(f"MLflow's UI is starting at http://127.0.0.1:{port}", flush=True)
    store = f"sqlite:///{(MLFLOW_HOME / 'mlflow.db').resolve()}"
    options = [
        "--backend-store-uri",
        store,
        "--host",
        "127.0.0.1",
        "--port",
        port,
        "--workers",
        "1",
    ]
    os.execv(sys.executable, [sys.executable, "-m", "mlflow", "server", *options])


if __name__ == "__main__":
    serve(*sys.argv[1:])
