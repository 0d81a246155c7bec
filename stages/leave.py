"""An exit that skips taking the interpreter apart, which costs up to a second.

Import this before the libraries: exit handlers run in reverse order, so theirs then come first.
"""

import atexit
import os
import sys
from typing import NoReturn

_codes: list[int] = []


def leave(code: int | None = 0) -> NoReturn:
    _codes.append(code or 0)
    sys.exit(code)


@atexit.register
def _at_last() -> None:
    if _codes:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(_codes[-1])
