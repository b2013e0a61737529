"""Turn Ctrl-C and SIGTERM into a request to stop, so that they never tear a state in half."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Interruption:
    """A signal sets `requested`. It raises KeyboardInterrupt only inside `at_once`, or when it comes twice."""

    def __init__(self) -> None:
        self.requested = False
        self._at_once = False

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Take over the signals, unless the program has handlers of its own or this is not its main thread."""
        usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
        is_main = threading.current_thread() is threading.main_thread()
        taken = [number for number in usual if is_main and signal.getsignal(number) == usual[number]]
        for number in taken:
            signal.signal(number, self._on_signal)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, usual[number])

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """Around the user's code, which may be slow and does not touch the state: a signal ends the block."""
        try:
            self._at_once = True
            yield
        except KeyboardInterrupt:
            self.requested = True
        finally:
            self._at_once = False

    def _on_signal(self, _number: int, _frame: FrameType | None) -> None:
        repeated, self.requested = self.requested, True
        if repeated or self._at_once:
            raise KeyboardInterrupt
