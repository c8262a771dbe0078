"""One visitor's slow work never blocks another's."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import dashboard
import och_core

PATIENCE = 60  # Seconds. It is waited out only if the test fails.


def test_one_models_checks_do_not_hold_up_anothers(model, patients):
    evidence, has_started, may_finish = model.evidence, threading.Event(), threading.Event()

    def slow_checks():
        has_started.set()
        may_finish.wait()
        return evidence

    slow, quick = replace(model, checks=slow_checks), replace(model, checks=lambda: evidence)
    with ThreadPoolExecutor(2) as visitors:
        try:
            first = visitors.submit(lambda: slow.evidence)
            assert has_started.wait(PATIENCE)
            second = visitors.submit(lambda: (quick.evidence, quick.fingerprint, quick.verdict(patients)))
            assert second.result(PATIENCE)[0] is evidence and not first.done()
        finally:
            may_finish.set()


def test_the_only_lock_that_visitors_share_is_around_the_first_import():
    shared = re.compile(
        r"@(functools\.)?cached_property|cache_resource|\b(R?Lock|Semaphore)\(|cache_data(?!.*\"session\")"
    )
    paths = (path for package in (och_core, dashboard) for path in Path(package.__file__).parent.rglob("*.py"))
    assert [path.name for path in paths if shared.search(path.read_text(encoding="utf-8"))] == ["launch.py"]
