"""``python -m benchmarks [KEY...]`` writes reports/benchmarks.json. With keys, it only prints."""

import os

# One core each, set before any BLAS loads.
os.environ.update(SPEECHREPRO_WORKERS="1", OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import json
import platform
import re
import sys
from pathlib import Path

from benchmarks import an4, detectors, digits, large, scaling
from benchmarks.race import NotRunError
from speechrepro.core.errors import InputError
from speechrepro.core.files import write_json
from speechrepro.core.parallel import say

BENCHMARKS = {
    "baum_welch_hmmlearn": digits.baum_welch,
    "baum_welch_sphinxtrain": an4.baum_welch,
    "decode_pocketsphinx": an4.decode,
    "decode_large_pocketsphinx": large.pocketsphinx,
    "decode_large": large.lists,
    "dtw_dtaidistance": digits.warp,
    "mfcc_kaldi": digits.mfcc,
    "gaussian_scoring": an4.gaussians,
    "detectors": detectors.measure,
    "scaling": scaling.measure,
}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.machine()


def main(keys: list[str]) -> None:
    if unknown := set(keys) - set(BENCHMARKS):
        raise InputError(
            f"there is no benchmark {min(unknown)}; choose from {', '.join(BENCHMARKS)}"
        )
    results: dict[str, dict] = {
        "machine": {
            "processor": processor(),
            "cores": os.cpu_count(),
            "python": platform.python_version(),
        }
    }
    for key in keys or BENCHMARKS:
        say(f"{key} ...")
        try:
            results[key] = BENCHMARKS[key]()
        except NotRunError as error:
            results[key] = {"status": "not run", "reason": str(error), "ratio": None}
        print(json.dumps({key: results[key]}), flush=True)
    if not keys:
        write_json(Path("reports/benchmarks.json"), results)
    if wrong := [key for key, result in results.items() if result.get("agree") is False]:
        sys.exit(f"error: the peer's answer differs from ours in {', '.join(wrong)}")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
