"""Start a second Python, for work that may have to be killed or may crash."""

import os
import subprocess
import sys
from typing import Any


class CannotStartError(Exception):
    """This Python cannot start another, as when it is embedded in some other program."""


def start_python(*arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """With this one's module path, and pipes for its input and output. ``options`` go to Popen."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise CannotStartError
    settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
            **options,
        )
    except OSError as error:
        raise CannotStartError from error
