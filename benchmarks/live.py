"""Redraws during a drag, beside a bare `st.slider` with `st.plotly_chart`: ``python -m benchmarks.live``."""

import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Locator, Page

from benchmarks.browser import chromium, dashboard, drag, serving, watch
from benchmarks.harness import print_table

THERE_AND_BACK = np.tile(np.r_[np.linspace(0.02, 0.98, 70), np.linspace(0.98, 0.02, 70)], 2).tolist()
KEY_PRESSES = 20
STOCK = [sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("stock_app.py"))]
STOCK_OPTIONS = ["--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"]


def measure(page: Page, track: Locator, handle: Locator, holder: str, curve: str) -> list[str]:
    page.locator(curve).first.wait_for(state="attached")
    time.sleep(2)
    watch(page, holder, curve)
    start = time.perf_counter()
    drag(page, track, THERE_AND_BACK, pause_ms=2)
    seconds, frames = time.perf_counter() - start, page.evaluate("frames_seen")
    page.mouse.up()
    redraws = sum(earlier != later for earlier, later in pairwise(filter(None, frames)))

    waits = []
    for _ in range(KEY_PRESSES):
        time.sleep(0.7)
        shown, start = page.evaluate("frames_seen.at(-1)"), time.perf_counter()
        handle.press("ArrowRight")
        page.wait_for_function("shown => ![null, shown].includes(frames_seen.at(-1))", arg=shown)
        waits.append(time.perf_counter() - start)
    blank = page.evaluate("frames_seen.filter(frame => frame === null).length")
    return [f"{redraws / seconds:.1f}", f"{1_000 * np.median(waits):.0f} ms", str(blank)]


def opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    return page


def main() -> None:
    with chromium() as browser:
        with serving(dashboard()) as server, opened(browser, server.url) as page:
            slider = page.get_by_role("slider", name="Age")
            ours = measure(page, slider, slider, ".och", ".total")
        with serving([*STOCK, *STOCK_OPTIONS], "--server.port") as server, opened(browser, server.url) as page:
            track = page.get_by_test_id("stSlider").locator("[data-orientation]").last
            stock = measure(page, track, page.get_by_role("slider"), "body", ".js-line")
    header = ["", "Redraws a second while dragging", "From a key press to the new curve", "Blank frames"]
    print_table(header, [["The consult", *ours], ["st.slider with st.plotly_chart", *stock]])


if __name__ == "__main__":
    main()
