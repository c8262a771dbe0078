"""Moves on the set-up's steps, in a browser."""

import re

from playwright.sync_api import expect


def _however_escaped(label):
    return re.compile(r"\\?".join(map(re.escape, label)))


class Guide:
    """Takes a visitor through the set-up, and notes how tall each step was when it was left."""

    def __init__(self, visitor):
        self.visitor, self.page = visitor, visitor.page
        self.heights = []

    def load(self, trial, cohort):
        """Each file is a table, or its name and content. With no `trial`, its paper will be typed in."""
        self.visitor.click("Use my own data")
        if trial is None:
            self.page.get_by_text("I have the trial's paper").click()
            expect(self.page.get_by_text("No file is needed")).to_be_visible()
        for label, side, file in (
            ("The randomised trial", "trial", trial),
            ("The observational cohort", "cohort", cohort),
        )[trial is None :]:
            name, content = file if isinstance(file, tuple) else (f"{side}.csv", file.to_csv(index=False).encode())
            self.visitor.upload(label, name, content)
            expect(self.page.get_by_test_id("stMarkdown").filter(has_text=f"{name}:")).to_be_visible()
        return self

    def step(self, title):
        """By the list of steps, from whichever page."""
        if not self.page.locator(".st-key-rail").count():
            self.page.get_by_role("link", name="Set-up").click()
        self.page.locator(".st-key-rail").get_by_role("link", name=title).click()
        self.arrive(title)

    def next(self):
        button = self.page.get_by_role("button", name="Next: ")
        title = button.inner_text().removeprefix("Next: ")
        self._measure()
        button.click()
        self.arrive(title)

    def arrive(self, title):
        expect(self.page.locator("[class*=st-key-stage-][class*=-here-] a")).to_contain_text(title, ignore_case=True)
        self.visitor.settle()

    def column(self, label, name):
        box = self.page.get_by_role("combobox", name=_however_escaped(label))
        box.click()
        box.fill(name)
        self.page.get_by_role("option").filter(has_text=re.compile(rf"^{re.escape(name)}( ·|$)")).click()
        self.visitor.settle()

    def value(self, label, value):
        group = self.page.get_by_test_id("stButtonGroup").filter(has_text=label)
        group.locator("button").filter(has_text=re.compile(rf"^{re.escape(value)}( ·|$)")).click()
        self.visitor.settle()

    def offer(self, name):
        self.page.locator("[class*=st-key-offers-] button").filter(has=self.page.get_by_text(name, exact=True)).click()
        self.visitor.settle()

    def name(self, label, *names):
        """Click one box, and reach the next ones with the Tab key."""
        self.page.get_by_role("textbox", name=_however_escaped(label)).click()
        for name in names:
            self.page.keyboard.type(name)
            self.page.keyboard.press("Tab")
            self.visitor.settle()

    def behind(self, key, label, text):
        """Type into a box that is behind the button with this key."""
        self.page.locator(f".st-key-{key} button:visible").first.click()
        expect(self.page.get_by_test_id("stPopoverBody")).to_be_visible()
        expect(self.page.locator("[class*=st-key-][class*=-shut]")).to_have_count(0)
        self.name(label, text)
        self.shut()

    def shut(self):
        """Streamlit opens a popover again if it is shut before the server has heard that it was opened."""
        self.visitor.settle()
        self.page.keyboard.press("Escape")
        self.visitor.settle()

    def _measure(self):
        self.heights.append(self.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight"))

    def fit(self):
        self._measure()
        self.page.get_by_role("button", name="Fit the study").click()
        return self.visitor.consult()


def fit_own(visitor, trial, cohort, add=None):
    """The shortest way from two plain files to a patient, with a covariate to `add` if it is not guessed."""
    guide = Guide(visitor).load(trial, cohort)
    guide.step("Outcomes")
    visitor.pick("Lower")
    if add:
        guide.step("Patient details")
        guide.column("Add a detail", add)
    guide.step("Check and fit")
    return guide.fit()
