"""The treatments as options. A placebo is something that a trial gives, and nothing that a patient can choose."""

import re

from dashboard.wording.quantities import capitalised

_DUMMY = r"(?:matching |matched )?(?:placebos?|pbo|sham|dummy)\b"
_JOINT = r"\s*(?:\+|&|\b(?:plus|and|with)\b)\s*"
_ADDED_DUMMY = re.compile(rf"(?i)^{_DUMMY}[^+&]*?{_JOINT}|{_JOINT}{_DUMMY}.*$")


def is_placebo(arm: str) -> bool:
    return bool(re.search(rf"(?i)\b{_DUMMY}", arm))


def active_arm(arms: tuple[str, str]) -> int:
    """The one of which a conclusion is said."""
    return int(is_placebo(arms[0]) or not is_placebo(arms[1]))


def options(arms: tuple[str, str]) -> list[str]:
    """In place of a placebo: what was given with it, or else going without the other treatment."""
    names = [_ADDED_DUMMY.sub("", arm) for arm in arms]
    if names[0].casefold() == names[1].casefold() or all(map(is_placebo, names)):
        return list(arms)
    return [f"no {other}" if is_placebo(name) else name for name, other in zip(names, names[::-1], strict=True)]


def question(arms: tuple[str, str]) -> str:
    first, second = options(arms)
    return capitalised(
        f"{second} or not?" if first.casefold() == f"no {second}".casefold() else f"{first} or {second}?"
    )


def choices(arms: tuple[str, str]) -> dict[str, str]:
    """The ways in which a consult can end."""
    return dict(zip(("control", "treated", "later"), map(capitalised, [*options(arms), "not yet"]), strict=True))
