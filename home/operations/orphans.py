import os
import signal
import threading
import time


def end_with_parent(parent_id: int) -> None:
    """A killed server must not leave processes behind that hold its port or run its jobs."""

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(0.5)
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
