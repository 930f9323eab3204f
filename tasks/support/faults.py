"""Faults of the machine, as opposed to faults in the data: which they are, and which may pass."""

import errno
import os
import sys

from lifeval.schemas.errors import FundBusyError

_PASSING = (
    *(errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.EIO, errno.ENOLCK, errno.ESTALE, errno.ETIMEDOUT),
    *(errno.ECONNABORTED, errno.ECONNRESET, errno.EHOSTDOWN, errno.EHOSTUNREACH, errno.ENETDOWN, errno.ENETUNREACH),
)
_LASTING = (errno.EACCES, errno.EDQUOT, errno.EFBIG, errno.EMFILE, errno.ENOSPC, errno.EPERM, errno.EROFS)
_WINDOWS_ERRNOS = {
    5: errno.EACCES,  # ERROR_ACCESS_DENIED
    32: errno.EBUSY,  # ERROR_SHARING_VIOLATION
    33: errno.EBUSY,  # ERROR_LOCK_VIOLATION
    53: errno.ENETUNREACH,  # ERROR_BAD_NETPATH
    59: errno.EIO,  # ERROR_UNEXP_NET_ERR
    64: errno.ECONNRESET,  # ERROR_NETNAME_DELETED
    112: errno.ENOSPC,  # ERROR_DISK_FULL
    121: errno.ETIMEDOUT,  # ERROR_SEM_TIMEOUT
    1117: errno.EIO,  # ERROR_IO_DEVICE
}


def may_pass(error: BaseException) -> bool:
    """Whether the same work might succeed later, with nothing put right."""
    if isinstance(error, FundBusyError | ConnectionError | TimeoutError):
        return True
    return isinstance(error, OSError) and _WINDOWS_ERRNOS.get(getattr(error, "winerror", 0), error.errno) in _PASSING


def errno_named_in(message: str) -> int | None:
    """For a library that gives only the system's words for a fault, after a file's name in quotes."""
    words = {os.strerror(number): number for number in (*_PASSING, *_LASTING)}
    if sys.platform == "win32":
        from ctypes import FormatError

        words |= {FormatError(code): number for code, number in _WINDOWS_ERRNOS.items()}
    return next((number for text, number in words.items() if f'": {text}' in message), None)
