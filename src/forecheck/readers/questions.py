"""Asking all the questions about a file at once, so that the second try can succeed."""

from collections.abc import Callable

from forecheck.core.errors import ForecheckError
from forecheck.readers.messages import Answer, Notes, Question
from forecheck.readers.options import flags, merged

_MOST_QUESTIONS = 5


def with_further_questions(first: Question, read: Callable[[Answer], Notes]) -> ForecheckError:
    """Follow the likeliest answers, and add what comes up next. `read` tries further options."""
    lines, answers = [str(first)], first.answer
    for _ in range(_MOST_QUESTIONS * bool(answers)):
        try:
            notes = read(answers)
        except Question as question:
            text, answer = str(question), question.answer
        except ForecheckError as error:
            return ForecheckError("\n".join([*lines, f"Then: {error}"]), option=first.option)
        else:
            doubts = ((note.sentence, answer) for note, answer in notes.answers.items())
            text, answer = next(doubts, ("", {}))
        if merged(answers, answer) == answers:
            break
        lines.append(f"Then: {text}")
        answers = merged(answers, answer)
    if len(lines) > 1:
        lines.append(f"If all that is so, add: {flags(answers)}")
    return ForecheckError("\n".join(lines), option=first.option)
