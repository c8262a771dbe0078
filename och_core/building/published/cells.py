"""Read a figure as it is copied from a paper: "54.2 (8.1)", "0·75 (95% CI 0·64–0·89)", "312/600 (52%)"."""

import re
import unicodedata
from dataclasses import dataclass

from och_core.errors import InputError, quoted
from och_core.setup.published import MORE_ARMS, Brackets

_LONGEST = 300
_SIGNS = str.maketrans({**dict.fromkeys("−–—‐‑‒", "-"), **dict.fromkeys("·∙⋅", "."), "±": " "})
_BRACKETS: dict[Brackets, str] = {
    "interval": r"(?:(\d\d(?:[.,]\d+)?) ?% ?)?(?<![a-z])(?:cr?i|(?:confidence|credible)(?: interval| limits)?)",
    "quartiles": r"iqr|(?:inter-?)?quartiles?(?: range)?|q1\W{1,3}q3|25th.{1,4}75th",
    "range": r"range|min\W{1,3}max",
    "standard error": r"s\.?e\.?m?|standard error",
    "SD": r"s\.?d|standard deviation",
}
_ASIDES = re.compile(
    r"\+/?-|\bp(?:[ -]?value)? ?[=<>≤≥] ?0?[.,]\d+|(?:per|/) ?\d[\d,. ]*[ -]?(?:patient|person|py|participant)\S*"
)
_NOT_REACHED = re.compile(r"\b(n\.?[rea]|not (reached|estimable))\b")
_NUMBER = re.compile(r"(?<![a-z\d.])(- ?)?(\d+\.?(\d*)|\.(\d+))(e[-+]?\d+)?( ?%)?")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?!\d)|^[1-9]\d{0,2}(?: \d{3})+(?![\d.%])")
_DECIMAL_COMMA = re.compile(r"^\D*\d+,(?!\d{3}(?!\d))\d|(?<!\d)0,\d+(?!\d*\))|\d,\d\d? ?%")
_SHARE = re.compile(r"\s*(.+?)\s*:\s*([^:;]*)(?:;|$)")
_LARGEST = 1e15


@dataclass(frozen=True)
class Cell:
    """A number, the `others` in its brackets, and what the text says of them.

    `percent` is the first number that had that sign, and `last_digit` the size of the value's last printed place.
    """

    text: str
    value: float
    others: tuple[float, ...] = ()
    brackets: Brackets | None = None
    level: float | None = None
    out_of: float | None = None
    percent: float | None = None
    is_percent: bool = False
    last_digit: float = 1.0

    @property
    def ends(self) -> tuple[float, float]:
        """The two numbers in brackets, which must lie around the value."""
        low, high = min(self.others), max(self.others)
        if not low <= self.value <= high:
            raise InputError(
                f"In {quoted([self.text])}, {self.value:g} lies outside {low:g} to {high:g}. Check each number, and "
                "that no minus sign was lost in copying."
            )
        return low, high

    @property
    def spread(self) -> float:
        """The one number in brackets."""
        if self.others[0] <= 0:
            raise InputError(f"In {quoted([self.text])}, the spread is {self.others[0]:g}. It must be above zero.")
        return self.others[0]


def read_cell(text: str) -> Cell:
    plain = _ASIDES.sub(" ", " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).translate(_SIGNS).lower().split()))
    plain, brackets, level = _without_labels(plain)
    if re.search("[<>≤≥]", plain):
        raise InputError(f"{quoted([text])} gives a limit, not a figure. Enter the number, or leave the cell blank.")
    if _DECIMAL_COMMA.search(plain) and not re.search(r"\.\d", plain):
        plain = re.sub(r"(?<=\d),(?=\d)", ".", plain)
    plain = _THOUSANDS.sub(lambda number: re.sub(r"\D", "", number[0]), plain)
    # A dash that touches the number before it, or stands between spaces, joins two ends. Any other is a minus.
    plain = re.sub(r"(?<=[\d%])(-| - |to)", " ", plain)
    found = list(_NUMBER.finditer(plain))
    if unreached := _NOT_REACHED.search(plain):
        if not found or unreached.start() < found[0].start():
            raise InputError("A median that was not reached is no figure. Clear both arms, and enter the hazard ratio.")
        found = found[:1]
    numbers = [float(f"{'-' * bool(n[1])}{n[2]}{n[5] or ''}") for n in found]
    if not numbers or len(text) > _LONGEST or not all(1 / _LARGEST <= abs(n) <= _LARGEST for n in numbers if n):
        raise InputError(f"Cannot read a figure in {quoted([text])}. Write it like 54.2 (8.1) or 0.75 (0.64 to 0.89).")
    percent = next((number for number, match in zip(numbers, found, strict=True) if match[6]), None)
    is_fraction = len(found) > 1 and plain[found[0].end() : found[1].start()].strip() in ("/", "of", "out of")
    out_of = numbers.pop(1) if is_fraction else None
    if len(numbers) > 3:
        raise InputError(
            f"{quoted([text])} has {len(numbers)} numbers. Enter one, with at most two in brackets. {MORE_ARMS}"
        )
    last_digit = 10.0 ** -len(found[0][3] or found[0][4] or "")
    return Cell(text, numbers[0], tuple(numbers[1:]), brackets, level, out_of, percent, bool(found[0][6]), last_digit)


def _without_labels(plain: str) -> tuple[str, Brackets | None, float | None]:
    for brackets, pattern in _BRACKETS.items():
        if match := re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", plain):
            level = float(match[1].replace(",", ".")) / 100 if match.lastindex else None
            return plain.replace(match[0], " ( "), brackets, level
    return plain, None, None


def read_columns(text: str) -> list[Cell]:
    """A line of Table 1 may be pasted with a column for each arm."""
    columns = re.split(r"\t+|(?<=[)\]])[\s;,]+(?=[-−–]?\d)", text.strip())
    if len(halves := text.split()) == 2 and text.count("±") == 2:
        columns = halves
    return [read_cell(column) for column in columns]


def labelled_shares(text: str) -> dict[str, str]:
    """The parts of "F: 52%; M: 48%". Empty for a line that is one figure."""
    parts = dict(_SHARE.findall(text))
    is_one_figure = len(parts) == 1 and re.match(r"(?i)mean|median|[\d.]+ ?[(\[]", text)
    return {} if is_one_figure else {label: share.strip() for label, share in parts.items()}


def read_count(text: str) -> int:
    """A number of patients."""
    cell = read_cell(text)
    if cell.others and cell.percent is None:
        raise InputError(f"{quoted([text])} is more than one number of patients. {MORE_ARMS}")
    if cell.value < 0 or cell.value % 1 or cell.is_percent:
        raise InputError(f"{quoted([text])} is not a number of patients. Enter a whole number.")
    return int(cell.value)


def count_and_total(cell: Cell, patients: int) -> tuple[float, float]:
    """So many patients of so many. A percentage beside a count shows if fewer than `patients` were assessed."""
    total = patients if cell.out_of is None else cell.out_of
    if cell.is_percent:
        return share_of(cell) * total, total
    if cell.value < 0 or cell.value % 1:
        raise InputError(f"{quoted([cell.text])} is not a count of patients. Write a percentage with its sign, as 8%.")
    if not cell.value <= total or total <= 0:
        raise InputError(f"{quoted([cell.text])} counts more than the {total:,g} patients that there were. Check both.")
    percent = cell.others[0] if len(cell.others) == 1 else cell.percent
    if percent is None or abs(100 * cell.value / total - percent) <= (0.51 if percent % 1 == 0 else 0.11):
        return cell.value, total
    if cell.out_of is None and 0 < percent <= 100 and 0.8 * total <= 100 * cell.value / percent <= total:
        return cell.value, round(100 * cell.value / percent)
    raise InputError(
        f"In {quoted([cell.text])}, {cell.value:,g} of {total:,g} is {cell.value / total:.1%}, not {percent:g}%. Check "
        f"the arm and its size, or say of how many, as in {cell.value:g}/{total:g}."
    )


def share_of(cell: Cell) -> float:
    """A percentage, as a share."""
    if not 0 <= cell.value <= 100:
        raise InputError(f"{quoted([cell.text])} is not a percentage. It must lie between 0 and 100.")
    return cell.value / 100
