"""The `och` command with sessions of one second. It prints what it writes and, when asked, what it holds."""

import gc
import os
import sys
import threading
import time
from pathlib import Path

from dashboard import cli, server

# Looking holds every object, so a collection at that moment would free nothing.
LOOKING = threading.Lock()


def collect(collect=gc.collect):
    with LOOKING:
        return collect()


def announce_writing(event, arguments):
    is_file = event == "open" and not isinstance(arguments[0], int) and arguments[0] != os.devnull
    if is_file and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        print("Writes", arguments[0], flush=True)


def holders(secret):
    """The types of the objects that refer to a text or a file with the secret in it."""
    objects = gc.get_objects()
    spellings = {str: secret, bytes: secret.encode()}
    for holder in objects:
        for held in gc.get_referents(holder):
            if type(held) in (dict, tuple) and not gc.is_tracked(held):
                objects.append(held)
            elif type(held) in spellings and held is not spellings[type(held)] and spellings[type(held)] in held:
                yield type(holder).__name__


def answer(question=Path("question")):
    while True:
        time.sleep(0.1)
        if question.exists():
            with LOOKING:
                print("Held by", sorted(set(holders(question.read_text("utf-8")))), flush=True)
            question.unlink()


if __name__ == "__main__":
    server.SESSION_SECONDS = 1
    gc.collect = collect
    sys.addaudithook(announce_writing)
    threading.Thread(target=answer, daemon=True).start()
    cli.main()
