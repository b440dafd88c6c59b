"""Writes files so that one under its final name is always whole."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path


class PendingFile:
    """Written beside its destination under another name, and renamed by `commit`."""

    def __init__(self, path: Path, draft: Path | None = None) -> None:
        self.path = path
        # A pipe or a device cannot be replaced. Neither can a folder, which fails here.
        self.streams = path.exists() and not path.is_file()
        if self.streams:
            self._draft = path
        else:
            if path.exists() and not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
            self._draft = draft or path.resolve().with_name(f".modelc-{os.urandom(6).hex()}.part")
        self.file = self._draft.open("wb" if self.streams else "x+b")

    def close(self) -> None:
        """A full disk shows here at the latest."""
        if not self.file.closed:
            self.file.flush()
            if not self.streams:
                os.fsync(self.file.fileno())
            self.file.close()

    def commit(self) -> None:
        self.close()
        if not self.streams:
            with suppress(OSError):
                shutil.copymode(self.path, self._draft)
            self._draft.replace(self.path.resolve())  # through a link, not over it

    def discard(self) -> None:
        """Does nothing after `commit`."""
        with suppress(OSError):
            self.file.close()
        if not self.streams:
            with suppress(OSError):
                self._draft.unlink()


def write(path: Path, content: bytes) -> None:
    pending = PendingFile(path)
    try:
        pending.file.write(content)
        pending.commit()
    finally:
        pending.discard()
