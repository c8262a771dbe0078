"""Make a session's overlapping runs take turns with its state.

Streamlit gives each run a lock of its own, so two quick clicks could replace the page with an error.
"""

import threading
from collections.abc import Callable
from weakref import WeakValueDictionary

from streamlit.runtime.state import SafeSessionState, SessionState

# By the state's id, which cannot be reused while a run holds both the state and its lock.
_locks: WeakValueDictionary[int, threading.RLock] = WeakValueDictionary()


class SharedState(SafeSessionState):
    """Streamlit makes one for each run, always on its event loop."""

    def __init__(self, state: SessionState, yield_callback: Callable[[], None]) -> None:
        super().__init__(state, yield_callback)
        object.__setattr__(self, "_lock", _locks.setdefault(id(state), self._lock))
