"""Read a consult as its reader would, without a browser."""

import html
import re
from dataclasses import replace

from dashboard.consult.rendering import render_controls, render_frames
from dashboard.consult.state import Consult


def aged(model, age, **changes):
    """The typical patient at another age, with every value set."""
    fresh, names = Consult.on(model), [covariate.name.lower() for covariate in model.sliders.covariates]
    values = tuple(float(age) if name == "age" else value for name, value in zip(names, fresh.values, strict=True))
    return replace(fresh, values=values, entered=(True,) * len(values), **changes)


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"(?s)<head>.*?</head>|<[^>]*>", " ", markup)).split())


def markup_of(model, consult):
    (frame,) = render_frames(model, [consult], 900)
    return " ".join(frame.values())


def shown(model, consult):
    """The results, with the note even where that waits unseen to be copied."""
    return text_of(markup_of(model, consult))


def on_screen(model, consult):
    """The results and the small print."""
    unseen = "data-patient" if consult.clinician else "data-clinician"
    small_print = re.search(r'(?s)<div class="background.*?</div>', render_controls(model))[0]
    return text_of(
        re.sub(rf"(?s)<pre[^>]* hidden>.*?</pre>|<p {unseen}>.*?</p>", "", markup_of(model, consult) + small_print)
    )


def words_in(text):
    """A number counts as a word."""
    return [word for word in text.split() if re.search(r"\w", word)]
