"""Monte Carlo regret studies of comparator-adaptive bandit algorithms."""

from cabsim import _companions, language
from cabsim._core import Error, InputError, Stopped, version
from cabsim._functions import Function, environment, learner, loss
from cabsim._learner import Learner
from cabsim._messages import StudyWarning
from cabsim._replay import Replay, replay
from cabsim._results import Results, load
from cabsim._run import run

__all__ = [
    "Error",
    "Function",
    "InputError",
    "Learner",
    "Replay",
    "Results",
    "Stopped",
    "StudyWarning",
    "environment",
    "language",
    "learner",
    "load",
    "loss",
    "replay",
    "run",
]
__version__ = version()

_companions.announce()
