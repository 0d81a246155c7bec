"""Where a project's runs go. This needs no MLflow, which is slow to load."""

import getpass
import hashlib
import os
from pathlib import Path


def server() -> str:
    """Empty for the project's own store."""
    return os.environ.get("MLFLOW_TRACKING_URI", "").rstrip("/")


def prefix(home: Path | None) -> str:
    """What the names of the project's experiments start with, which keeps it apart on a server."""
    if (chosen := os.environ.get("SPEECHREPRO_MLFLOW_PREFIX")) is not None:
        return chosen if server() else ""
    if home is None or not server():
        return ""
    project = home.resolve().parent
    return f"{project.name}-{digest(user(), str(project))[:6]}/"


def user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return str(os.getuid())


def digest(*texts: str) -> str:
    return hashlib.sha256(repr(texts).encode()).hexdigest()
