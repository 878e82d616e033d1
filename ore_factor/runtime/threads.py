"""
What a call from any thread needs: PARI's state, and a turn at the global state of Sage and FLINT.

PARI keeps its stack and its heap in thread-local storage, which is set up in one thread only, while cypari2 keeps one
list of their objects for all threads. So a second stack would not do. We point the thread's storage for PARI at the
one that is set up, as in a PARI built without threads. cypari2 holds the GIL, so calls into PARI never overlap.
"""

from __future__ import annotations

import ctypes
import importlib
import os
import platform
import signal
import sys
import threading
from contextlib import suppress
from functools import cache
from typing import Any

_RTLD_DI_TLS_MODID = 9
_UNALLOCATED = ctypes.c_size_t(-1).value
_thread = threading.local()
#: Held by whoever computes in this process, and across a fork.
turn = threading.RLock()


def _renew_turn() -> None:
    """In a fork, free the turn of a thread that is gone. The thread that forked gives its own back as usual."""
    if not turn._is_owned():  # type: ignore[attr-defined]
        turn._at_fork_reinit()  # type: ignore[attr-defined]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_turn)


def in_main_thread() -> bool:
    """Whether this is the thread that gets signals."""
    return threading.current_thread() is threading.main_thread()


def load_cysignals() -> None:
    """Import cysignals, which Sage needs. Outside the main thread, Ctrl-C keeps the handler that it has."""
    if in_main_thread() or "cysignals.pysignals" in sys.modules:
        importlib.import_module("cysignals.pysignals")
        return

    def pretend(number: int, handler: object) -> Any:
        return signal.getsignal(number)

    libc, action, install = ctypes.CDLL(None), ctypes.create_string_buffer(512), signal.signal
    libc.sigaction(signal.SIGINT, None, action)
    signal.signal = lambda number, handler: (install if in_main_thread() else pretend)(number, handler)  # type: ignore[assignment]
    try:
        importlib.import_module("cysignals.pysignals")
    finally:
        signal.signal = install
        libc.sigaction(signal.SIGINT, action, None)


def release_blas() -> None:
    """
    Let this thread end after it has loaded Sage.

    OpenBLAS keeps buffers in the storage of the thread that loaded it, and frees them at the next fork: a crash, if
    that thread is gone. So the next fork is now.
    """
    if in_main_thread() or not hasattr(os, "fork"):
        return
    with suppress(OSError):
        if not (pid := os.fork()):
            os._exit(0)
        os.waitpid(pid, 0)


def _word(address: int) -> ctypes.c_size_t:
    return ctypes.c_size_t.from_address(address)


def _stack_variable() -> ctypes.c_size_t:
    """Return this thread's pointer to PARI's stack."""
    from cypari2 import pari_instance

    importlib.import_module("sage.libs.pari")
    return ctypes.c_size_t.in_dll(ctypes.CDLL(pari_instance.__file__), "pari_mainstack")


@cache
def _module_number() -> int | None:
    """Return the index of PARI in glibc's tables of thread-local storage, if we know their layout."""
    if platform.machine() != "x86_64" or platform.libc_ver()[0] != "glibc":
        return None
    from cypari2 import pari_instance

    libc, number, place = ctypes.CDLL(None), ctypes.c_size_t(), (ctypes.c_char_p * 4)()
    libc.dladdr(ctypes.CDLL(pari_instance.__file__).pari_init_opts, place)
    handle = ctypes.c_void_p(ctypes.CDLL(os.fsdecode(place[0] or b""))._handle)
    return number.value if libc.dlinfo(handle, _RTLD_DI_TLS_MODID, ctypes.byref(number)) == 0 else None


def _entry(thread: int) -> tuple[ctypes.c_size_t, ctypes.c_size_t] | None:
    """Return a thread's pointer to its storage for PARI, and the pointer that is freed when the thread ends."""
    if not (number := _module_number()):
        return None
    table = _word(thread + 8).value
    if _word(table - 16).value < number or _word(table + 16 * number).value in (0, _UNALLOCATED):
        return None
    return _word(table + 16 * number), _word(table + 16 * number + 8)


@cache
def _home() -> int | None:
    """Return the storage in which PARI is set up, and make it outlive its thread."""
    variable, own = _stack_variable(), _entry(threading.get_ident())
    if own is None or not own[1].value:  # static storage is not reached through the table
        return None
    offset = ctypes.addressof(variable) - own[0].value
    for thread in (threading.get_ident(), threading.main_thread().ident or 0, *sys._current_frames()):
        if (entry := _entry(thread)) and _word(entry[0].value + offset).value:
            entry[1].value = 0
            return entry[0].value
    return None


def share_pari() -> None:
    """Let this thread use PARI from now on, or raise an error where it would crash."""
    if hasattr(_thread, "has_pari"):
        return
    is_set_up, home = _stack_variable().value, _home()
    if not is_set_up and home and (own := _entry(threading.get_ident())):
        own[0].value = home
    if not _stack_variable().value:
        raise RuntimeError("this PARI works only in the thread that loaded Sage: call ore_factor from there")
    _thread.has_pari = True
