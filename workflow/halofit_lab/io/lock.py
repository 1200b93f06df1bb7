"""Locks that the operating system releases when their holder ends, however it ends."""

import errno
import fcntl
import os
import warnings
from pathlib import Path

_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


def hold_lock(path: Path, *, wait: bool) -> int | None:
    """Lock `path` until the returned descriptor is closed or the process ends. None means that another holds it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        os.close(descriptor)
        return None
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        warnings.warn(f"{path.parent} is on a file system without locks. Start one run at a time there.", stacklevel=2)
    return descriptor
