"""The consult's speed, beside an earlier release's and a bare Streamlit chart's: ``python -m benchmarks.live``."""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Locator, Page

from benchmarks.browser import chromium, dashboard, drag, serving, watch
from benchmarks.classroom import Recording, classmates
from benchmarks.four_outcomes import four_outcomes
from benchmarks.harness import print_table
from benchmarks.release import RELEASE, ROOT, checked_out

CLASS_SIZE, KEY_PRESSES = 20, 9
ONE_WAY = np.linspace(0.02, 0.98, 70).tolist()
THERE_AND_BACK = (ONE_WAY + ONE_WAY[::-1]) * 3
STOCK = [sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("stock_app.py"))]
STOCK_OPTIONS = ["--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"]
HEADER = ["", "Redraws a second, first sweep", "Redraws a second, long drag", "Key press to new result", "Blank frames"]


@dataclass(frozen=True)
class Slider:
    """A slider in a page whose redraws are being counted."""

    page: Page
    track: Locator
    handle: Locator

    @classmethod
    def of_age(cls, page: Page, picture: str = ".total") -> "Slider":
        page.locator(picture).first.wait_for(state="attached")
        watch(page, ".och", picture, which=-1)  # The treated arm's curve, since the other hardly depends on age.
        age = page.get_by_role("slider", name="Age")
        return cls(page, age, age)

    def rate(self, shares: list[float], on_start: Callable[[], object] = lambda: None) -> float:
        """Counted from the press, so that the wait for the first result is included."""
        time.sleep(1)
        before = self.page.evaluate("frames_seen.length") - 1
        on_start()
        start = time.perf_counter()
        drag(self.page, self.track, shares, pause_ms=2)
        seconds, frames = time.perf_counter() - start, self.page.evaluate("n => frames_seen.slice(n)", before)
        self.page.mouse.up()
        return sum(earlier != later for earlier, later in pairwise(filter(None, frames))) / seconds

    def new_patient(self) -> None:
        """Changes another value, so that no result for this slider is at hand."""
        for box in self.page.get_by_label("Drinks a week, exact value").all():
            box.fill(str(int(box.input_value()) + 1))

    def key_wait(self) -> float:
        self.new_patient()
        time.sleep(0.6)
        shown, start = self.page.evaluate("frames_seen.at(-1)"), time.perf_counter()
        self.handle.press("ArrowRight")
        self.page.wait_for_function("shown => ![null, shown].includes(frames_seen.at(-1))", arg=shown)
        return time.perf_counter() - start

    def measure(self, recording: Recording | None = None) -> list[str]:
        sweeps, recording = [], recording or Recording()
        for _ in range(3):
            self.new_patient()
            sweeps.append(self.rate(ONE_WAY))
        self.new_patient()
        long = self.rate(THERE_AND_BACK, lambda: setattr(recording, "start", time.perf_counter()))
        recording.end = time.perf_counter()
        wait = np.median([self.key_wait() for _ in range(KEY_PRESSES)])
        blank = self.page.evaluate("frames_seen.filter(frame => frame === null).length")
        return [f"{np.median(sweeps):.1f}", f"{long:.1f}", f"{1_000 * wait:.0f} ms", str(blank)]


def new_page(browser: Browser) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(120_000)
    return page


def appears(page: Page, selector: str) -> float:
    """When it does, to a twentieth of a second. Playwright's own waits look less and less often."""
    deadline = time.perf_counter() + 120
    while not page.locator(selector).count():
        if time.perf_counter() > deadline:
            raise TimeoutError(f"{selector} did not appear.")
        time.sleep(0.05)
    return time.perf_counter()


def start_up(browser: Browser, checkout: Path) -> tuple[float, float]:
    """Seconds from the command to the first words, and to the first curves. The browser is already open."""
    with new_page(browser) as page:
        start = time.perf_counter()
        with serving(dashboard(), checkout=checkout) as server:
            page.goto(server.url, wait_until="commit")
            return appears(page, ".och-opening, .och") - start, appears(page, ".och .total") - start


def alone_and_in_class(browser: Browser, name: str, checkout: Path) -> Iterator[list[str]]:
    with serving(dashboard(), checkout=checkout) as server, new_page(browser) as page:
        recording = Recording()
        recording.listen_to(page)
        page.goto(server.url)
        slider = Slider.of_age(page)
        yield [name, *slider.measure(recording)]
        slider.new_patient()
        with classmates(server.url, recording, CLASS_SIZE - 1) as all_start:
            yield [
                f"{name}, {CLASS_SIZE} dragging at once",
                "",
                f"{slider.rate(THERE_AND_BACK, all_start):.1f}",
                "",
                "",
            ]


def with_four_outcomes(browser: Browser, folder: Path) -> Iterator[list[str]]:
    four_outcomes().save(folder / "four.och")
    with serving(dashboard(str(folder / "four.och"))) as server:
        for view, picture in (("Curves", ".total"), ("At a glance", ".glance")):
            with new_page(browser) as page:
                page.goto(server.url)
                page.get_by_role("tab", name=view).click()
                # A patient's glance has only whole counts, which a year of age may leave as they are.
                page.get_by_label("For the clinician").set_checked(view == "At a glance")
                yield [f"This checkout, four outcomes: {view}", *Slider.of_age(page, picture).measure()]


def stock(browser: Browser) -> list[str]:
    with serving([*STOCK, *STOCK_OPTIONS], "--server.port") as server, new_page(browser) as page:
        page.goto(server.url)
        page.locator(".js-line").wait_for(state="attached")
        watch(page, "body", ".js-line")
        track = page.get_by_test_id("stSlider").locator("[data-orientation]").last
        return ["st.slider with st.plotly_chart", *Slider(page, track, page.get_by_role("slider")).measure()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", default=RELEASE, help="a folder with the release, or its git commit")
    parser.add_argument("--only", choices=["start", "drag", "four", "stock"], action="append", help="run these parts")
    options = parser.parse_args()
    parts = options.only or ["start", "drag", "four", "stock"]
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        checkouts = {"The release": checked_out(options.release, Path(folder)), "This checkout": ROOT}
        if "start" in parts:
            # The median of five, since the first start also compiles the code.
            times = np.median([[start_up(browser, each) for each in checkouts.values()] for _ in range(5)], axis=0)
            rows = [
                [name, *(f"{seconds:.1f} s" for seconds in row)] for name, row in zip(checkouts, times, strict=True)
            ]
            print_table(["From the command to", "the first words", "the first picture"], rows)
        rows = [row for each in checkouts.items() if "drag" in parts for row in alone_and_in_class(browser, *each)]
        rows += with_four_outcomes(browser, Path(folder)) if "four" in parts else []
        rows += [stock(browser)] if "stock" in parts else []
        if rows:
            print_table(HEADER, rows)


if __name__ == "__main__":
    main()
