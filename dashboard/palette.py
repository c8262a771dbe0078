"""One colour per treatment, everywhere. Each stands out on both themes and under colour blindness."""

ARM_COLOURS = ("#d2700c", "#2a7fc9")
COMBINED = "#9467d8"
TRIAL = "#16967f"
NEUTRAL = "#858c96"
TRUTH = "#e3c04b"

CSS_COLOURS = (
    f".och {{ --control: {ARM_COLOURS[0]}; --treated: {ARM_COLOURS[1]}; --combined: {COMBINED}; "
    f"--trial: {TRIAL}; --neutral: {NEUTRAL}; }}"
)


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"
