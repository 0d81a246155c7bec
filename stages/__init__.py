"""The pipeline's stages. Each reads its params, calls the library and writes its outputs."""

import os
import sys
from pathlib import Path

# The library's workers are threads, and BLAS's own threads would compete with them.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[_name] = "1"

# Run the code that DVC hashed: a queued experiment has its own copy of it.
sys.path.insert(0, str(Path(__file__).parents[1] / "src"))
