"""The engine's messages name the command's options. These are Python's arguments for them."""

import contextlib
import re
from collections.abc import Iterator

from cabsim._core import Error


class StudyWarning(UserWarning):
    """Something that limits what a study's numbers mean."""


# They are replaced in this order.
_WORDS = {
    r'--set "([^"=]*)=.*?"(?=[:,])': r'overrides["\1"]',
    r"--set options": "overrides",
    r"`cabsim run --extend`": "extend=True",
    r"the same command": "the same call",
    r"no --resume or --like": "without resume",
    r"no --(resume|extend)": r"without `\1`",
    r"--resume --max-time 0": "resume=True and max_time=0",
    r"--(force|resume|extend)": r"\1=True",
    r"--no-(report|ledger)": r"\1=False",
    r"--(backend|compile) (cpu|cuda|never|always)": r'\1="\2"',
    r"--(out|backend|compile|device|threads|comparator|metric|columns)": r"`\1`",
}

# A function has no `start` and no `round`.
_PLACE_IN_PYTHON = r"(.*\.py|Cell In\[\d*\]):\d+: "
_WORDS_OF_A_FUNCTION = {
    "`start` comes before the first round, and has no t": "there is no t before the loop of rounds",
    "in `start` or `round`": "inside the function",
    "(in|from) `start`": "before the loop of rounds",
    "`start`": "the code before the loop",
    "in `after`": "after the `yield`",
    "`after`": "the code after the `yield`",
    "(the environment's )?`round`": "the loop of rounds",
    r"as zeros\(\)": "as np.zeros(d)",
}


def reworded(message: str) -> str:
    if re.match(_PLACE_IN_PYTHON, message):
        for part, words in _WORDS_OF_A_FUNCTION.items():
            message = re.sub(part, words, message)
    for option, argument in _WORDS.items():
        message = re.sub(rf"(?<![\w/-]){option}(?![\w/-])", argument, message)
    return message


@contextlib.contextmanager
def in_pythons_words() -> Iterator[None]:
    try:
        yield
    except Error as error:
        error.args = (reworded(str(error)),)
        raise
