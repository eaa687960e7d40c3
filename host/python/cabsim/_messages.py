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


def reworded(message: str) -> str:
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
