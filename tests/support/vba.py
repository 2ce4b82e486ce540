"""Handing VBA to support/windows.py, in a process of its own."""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from pyopenvba import ExcelFile


def on_windows(job, *arguments):
    """Through files, since a process that COM starts could inherit a pipe and keep it open."""
    with tempfile.TemporaryFile() as answer, tempfile.TemporaryFile() as errors:
        done = subprocess.run(
            [sys.executable, "-m", "support.windows"],
            input=pickle.dumps((job, arguments)),
            stdout=answer,
            stderr=errors,
            cwd=Path(__file__).parents[1],
            timeout=600,
            check=False,
        )
        answer.seek(0)
        errors.seek(0)
        assert done.returncode == 0, errors.read().decode(errors="replace")
        return pickle.load(answer)


def modules_of(path, prefix=""):
    with ExcelFile(path) as file:
        return {
            prefix + name: text for name, text in file.vba_modules().items() if "xlcredit" in name
        }
