"""The work of `och fit`: read, set up, fit, save, and only then report."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace as Options

import typer

from dashboard.commands.answers import Flag, typed
from dashboard.commands.filling import with_options
from dashboard.commands.inputs import ambiguity, check_output, read, reading_setup
from dashboard.commands.questions import Asker
from dashboard.commands.report import checks_in_words, study_in_words
from dashboard.commands.terminal import say
from och_core import InputError, Model, Setup, Study, fit, load
from och_core.building.naming import Files
from och_core.model import OUTDATED
from och_core.reading import Reading
from och_core.setup import SIDES, Issue, ReadSetup, Side
from och_core.storage.contents import PATIENTS_WARNING
from och_core.writing import write_atomically

_ZIP = b"PK"


def run(options: Options) -> None:
    _check_outputs(options, options.files)
    saved = Setup() if options.setup is None else _saved_setup(options.setup)
    paths = _paths(options.files, saved)
    readings = {side: read(path, _reading(saved, options, side)) for side, path in paths.items()}
    # A paper goes by the cohort's names.
    tables = {side: readings.get(side, readings["cohort"]).table for side in SIDES}

    def setup_with(flags: Sequence[Flag]) -> Setup:
        given, setup = _with_flags(options, flags), saved
        for side in SIDES:
            setup = setup.with_file(side, reading=_reading(saved, given, side))
        return with_options(setup, given, tables).completed()

    setup = setup_with(())
    review, asker = setup.review(tables["trial"], tables["cohort"]), Asker(setup, Files(tables, {}), setup_with)
    # Whatever else seems wrong may follow from a misread value, so these are asked first and alone.
    if doubts := list(_doubts_about_reading(review.issues, paths, readings)):
        raise InputError("\n".join(doubts))
    if review.study is None:
        blocking = [issue for issue in review.issues if issue.blocks]
        # A question about the data may be what causes a problem. One about words can wait.
        causes = [
            i for i in review.issues if i.severity == "question" and i.place.control not in ("direction", "names")
        ]
        raise InputError("\n".join(["No study can be made yet.", *asker.texts([*blocking, *causes])]))
    questions = asker.texts(issue for issue in review.issues if issue.severity == "question")
    if questions and options.strict:
        raise InputError("\n".join(["Questions are open, and --strict was given.", *questions]))

    study, warnings = review.study, asker.texts(issue for issue in review.issues if issue.severity == "warning")
    if options.save_setup is not None:
        study.setup.save(options.save_setup)
    model = None if options.output is None else _fit_and_save(study, options.output)
    for line in [*study_in_words(study), *(checks_in_words(model, study) if model else ())]:
        say(line, is_result=True)
    for text in [*warnings, *(_warnings_of_fit(model, study) if model else ()), *asker.adjusting(), *questions]:
        say(text)
    for line in _what_was_written(options, model, len(questions)):
        say(line, is_result=True)


def _paths(files: Sequence[Path], setup: Setup) -> dict[Side, Path]:
    sides = SIDES if setup.published is None else SIDES[1:]
    if len(files) != len(sides):
        both = "Give the trial's file and the cohort's; or only the cohort's, with a --setup that holds a paper."
        raise typer.BadParameter(both if len(sides) > 1 else "The set-up holds a paper. Give only the cohort's file.")
    return dict(zip(sides, files, strict=True))


def _reading(setup: Setup, options: Options, side: Side) -> ReadSetup:
    return reading_setup(f"--{side}-read", getattr(options, f"{side}_read"), setup.file(side).reading)


def _with_flags(options: Options, flags: Sequence[Flag]) -> Options:
    """As if these had been typed last."""
    given = dict(vars(options))
    for flag, *values in flags:
        name = flag.removeprefix("--").removeprefix("no-").replace("-", "_")
        if name in options.repeatable:
            given[name] = [*(given[name] or ()), *values]
        else:
            given[name] = values[0] if values else not flag.startswith("--no-")
    return Options(**given)


def _check_outputs(options: Options, inputs: Sequence[Path]) -> None:
    saved = [options.setup] if options.setup is not None else []
    is_study = bool(saved) and _is_study_file(options.setup)
    # A study file or a set-up may be made anew in place, but neither may take the place of the other.
    if options.output is not None:
        check_output(options.output, *inputs, *([] if is_study else saved))
    if options.save_setup is not None:
        check_output(options.save_setup, *inputs, *(saved if is_study else []), option="--save-setup")
        if options.output is not None and options.output.resolve() == options.save_setup.resolve():
            raise InputError("The study file and the set-up have the same name. Choose another with --save-setup.")


def _is_study_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_ZIP)) == _ZIP
    except OSError:
        return False  # Opening it as a set-up will say why.


def _saved_setup(path: Path) -> Setup:
    if not _is_study_file(path):
        return Setup.load(path).completed()
    model = load(path)
    if model.setup is None:
        say(f"{f'{OUTDATED} ' * model.is_outdated}It kept its covariates, rules and words, but not its other columns.")
    return model.setup or Setup.from_profile(model.profile)


def _doubts_about_reading(
    issues: Sequence[Issue], paths: Mapping[Side, Path], readings: Mapping[Side, Reading]
) -> Iterator[str]:
    for side in paths:
        texts = [issue.text for issue in issues if (issue.place.control, issue.place.side) == ("file", side)]
        asked = [question for question in readings[side].questions if any(question.text in text for text in texts)]
        yield from ambiguity(paths[side], f"--{side}-read", asked)


def _fit_and_save(study: Study, output: Path) -> Model:
    model = fit(study, study.setup.method, progress=lambda done, step: say(f"[{done:4.0%}] {step}"))
    write_atomically(output, model.to_bytes())
    return model


def _warnings_of_fit(model: Model, study: Study) -> list[str]:
    """Those of the set-up are told apart, with their answers."""
    told = {text for each in (study, *study.others) for text in each.warnings}
    texts = [text for outcome in model.outcomes for text in outcome.warnings if text not in told]
    return [f"Warning: {text}" for text in dict.fromkeys([*texts, *[PATIENTS_WARNING] * model.contents.holds_patients])]


def _what_was_written(options: Options, model: Model | None, open_questions: int) -> Iterator[str]:
    if options.save_setup is not None:
        yield f"Wrote the set-up to {options.save_setup}."
    if model is None:
        yield "Nothing was fitted. To fit this study, add: -o study.och"
    else:
        opening = typed([("och", "dashboard", str(options.output))])
        yield f"Wrote {options.output} (fingerprint {model.fingerprint}). Open it with: {opening}"
    if open_questions:
        count = f"{open_questions} questions are" if open_questions > 1 else "1 question is"
        yield f"{count} open. Run this again with an answer to each, before anyone relies on the study."
