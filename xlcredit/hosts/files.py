"""Writing a file so that an interruption leaves the old one whole."""

import os
import secrets
import shutil
from pathlib import Path

from xlcredit.hosts.errors import HostError


def write_whole(path: Path, content: bytes) -> None:
    target = path.resolve()  # through a link, not over it
    draft = target.with_name(f".xlcredit-{secrets.token_hex(6)}.tmp")
    try:
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise HostError(
            f"Cannot write {path}: {error.strerror}. Check that its folder exists, and that no "
            "other program has the file open."
        ) from None
