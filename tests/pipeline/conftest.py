import shutil

import pytest

from speechrepro.tracking.store import Store


@pytest.fixture(scope="session")
def new_store(tmp_path_factory):
    """Making MLflow's tables takes seconds, so each project starts from a moved copy."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        Store(home := tmp_path_factory.mktemp("empty") / "mlflow")
    return lambda project: shutil.copytree(home, project / "mlflow")
