"""``python -m benchmarks [--update] [KEY...]`` writes reports/benchmarks.json.

With keys it only prints, unless it is to update just those in the file.
"""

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
from speechrepro.core.files import read_json, write_json
from speechrepro.core.parallel import say

_FILE = Path("reports/benchmarks.json")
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


def main(arguments: list[str]) -> None:
    keys, update = [word for word in arguments if word != "--update"], "--update" in arguments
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
    if update or not keys:
        write_json(_FILE, (read_json(_FILE) if keys else {}) | results)
    if wrong := [key for key, result in results.items() if result.get("agree") is False]:
        sys.exit(f"error: the peer's answer differs from ours in {', '.join(wrong)}")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
