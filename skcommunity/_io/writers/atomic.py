"""Write a file whole or not at all."""

import errno
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO


def check_writable(path: Path) -> None:
    """Raise now the error that writing to ``path`` would raise later."""
    folder = path.resolve().parent
    if path.is_dir():
        code = errno.EISDIR
    elif not (path.exists() or folder.is_dir()):
        code = errno.ENOENT
    elif not os.access(path if path.exists() else folder, os.W_OK):
        code = errno.EACCES
    else:
        return
    raise OSError(code, os.strerror(code), str(path))


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` if the block ends well."""
    if path.exists() and not path.is_file():  # A pipe or a device must stay one.
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    temporary = target.with_name(f".skcommunity-{secrets.token_hex(8)}.tmp")
    try:
        with _removed_if_terminated(temporary), temporary.open("xb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def _removed_if_terminated(path: Path) -> Iterator[None]:
    """Remove a file on the signals that end Python without running ``finally``."""

    def terminate(number: int, _: Any) -> None:
        path.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    numbers = []
    if os.name == "posix" and threading.current_thread() is threading.main_thread():
        endings = signal.SIGTERM, signal.SIGHUP
        numbers = [n for n in endings if signal.getsignal(n) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, terminate)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
