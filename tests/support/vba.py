"""Handing VBA to support/windows.py, in a process of its own."""

import pickle
import subprocess
import sys
from pathlib import Path

from pyopenvba import ExcelFile


def on_windows(job, *arguments):
    command, request = [sys.executable, "-m", "support.windows"], pickle.dumps((job, arguments))
    done = subprocess.run(
        command, input=request, capture_output=True, cwd=Path(__file__).parents[1], check=False
    )
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


def modules_of(path, prefix=""):
    with ExcelFile(path) as file:
        return {
            prefix + name: text for name, text in file.vba_modules().items() if "xlcredit" in name
        }
