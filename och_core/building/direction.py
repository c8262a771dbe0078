"""Which way an outcome is better. Lower and higher mean nothing for two words, so there the better word says it."""

from collections.abc import Iterator, Sequence

from och_core.clues.valence import valence
from och_core.domain.labels import is_number, label_key
from och_core.domain.profile import Profile
from och_core.domain.scale import Scale
from och_core.errors import quoted
from och_core.setup.issues import Issue, Option, Place, SetupError
from och_core.setup.plain import PlainSetup

_HIGHER_IS_BETTER = {"lower": False, "higher": True}
WHICH_WORD = "Which word is better?"


def higher_is_better(setup: PlainSetup, index: int, scale: Scale) -> bool | None:
    """None if nobody has said."""
    chosen = setup.outcomes[index]
    if chosen.is_time_to_event:
        return _HIGHER_IS_BETTER.get(chosen.better or "higher")
    if not chosen.better_word.strip():
        return _HIGHER_IS_BETTER.get(chosen.better or "")
    words = scale.codes or scale.level_names
    lowest, highest = (*words[:1], *scale.level_names[:1]), (*words[-1:], *scale.level_names[-1:], *chosen.yes)
    for is_higher, spellings in ((True, highest), (False, lowest)):
        if label_key(chosen.better_word) in map(label_key, spellings):
            return is_higher
    held = f"is {quoted(scale.level_names, 12)}" if words else "holds numbers"
    raise SetupError(
        f"'{chosen.better_word}' cannot be the best value of '{chosen.measure}', which {held}. Say which is better.",
        Place("direction", outcome=index),
        _answers(setup, index, words),
    )


def about_direction(setup: PlainSetup, index: int, words: Sequence[str] = ()) -> Iterator[Issue]:
    """A direction that is still open. `words` are the outcome's levels, lowest first, as far as they are known."""
    chosen = setup.outcomes[index]
    if chosen.better is None and chosen.measure and not (chosen.better_word or chosen.is_time_to_event):
        name = chosen.name or chosen.measure
        text = f"Say whether a lower or a higher '{name}' is better."
        if _are_two_words(words):
            text = f"Say which is better in '{name}': '{words[0]}' or '{words[1]}'."
        yield Issue("question", Place("direction", outcome=index), text, _answers(setup, index, words))


def _are_two_words(words: Sequence[str]) -> bool:
    return len(words) == 2 and not all(map(is_number, words))


def _answers(setup: PlainSetup, index: int, words: Sequence[str]) -> tuple[Option, ...]:
    name = setup.outcomes[index].name or setup.outcomes[index].measure
    answers: list[tuple[str, str | None, str]] = [(f"{way.title()} is better", way, "") for way in _HIGHER_IS_BETTER]
    if _are_two_words(words):
        answers = [(f"'{word}' is better", None, word) for word in words]
    return tuple(
        Option(f"{label} in '{name}'", setup.with_outcome(index, better=way, better_word=word))
        for label, way, word in (*answers, ("Neither is better", "neither", ""))
    )


def against_the_word(setup: PlainSetup, index: int, profile: Profile) -> Iterator[Issue]:
    """A "lower" or a "higher" that makes a plainly bad word the better one. Naming the word settles it."""
    chosen, words, is_higher = setup.outcomes[index], profile.scale.level_names, profile.outcome.higher_is_better
    if chosen.better_word or chosen.is_time_to_event or is_higher is None or len(words) != 2:
        return
    # A yes and a no take their sense from what they are about.
    about = chosen.yes or (profile.outcome.name,)
    rise = sum(map(valence, about)) if words == ("No", "Yes") else valence(words[1]) - valence(words[0])
    if rise and (rise > 0) != is_higher:
        text = (
            f"'{profile.outcome.name}' counts '{words[0]}' as lower than '{words[1]}'. "
            f"{'Higher' if is_higher else 'Lower'} is set as better, so the treatment with more '{words[is_higher]}' "
            f"would be advised. {WHICH_WORD}"
        )
        options = _answers(setup, index, profile.scale.codes or words)[:2]
        yield Issue("question", Place("direction", outcome=index), text, options, "Give better_word.")
