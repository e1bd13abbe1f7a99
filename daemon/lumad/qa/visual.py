"""The visual check: what the user is asked of which pattern. Each good answer is yes."""

from typing import NamedTuple


class Question(NamedTuple):
    pattern: str
    text: str
    failure: str


# By the key that its answer is stored under.
QUESTIONS = {
    "bars": Question(
        "overall", "Can you see bars in each of the 18 grey squares?", "some bars cannot be seen"
    ),
    "five_percent": Question(
        "overall",
        "Under the greys, can you see a square inside the black one?",
        "the 5 % patch cannot be seen",
    ),
    "ninety_five_percent": Question(
        "overall", "Can you see a square inside the white one?", "the 95 % patch cannot be seen"
    ),
    "ramp": Question("overall", "Is the ramp smooth, with no bands and no colour?", "the ramp is not smooth"),
    "lines": Question(
        "overall",
        "Are the fine lines distinct, in the middle and in all corners?",
        "the line pairs are not distinct",
    ),
    "dark_field": Question(
        "field-dark", "Is this field even, with no bright spots?", "the dark field is uneven"
    ),
    "light_field": Question(
        "field-light", "Is this field even, with no stains or dead pixels?", "the light field is uneven"
    ),
}


def failures(answers: dict[str, bool]) -> list[str]:
    return [QUESTIONS[key].failure if key in QUESTIONS else key for key, good in answers.items() if not good]
