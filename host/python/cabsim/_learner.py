from __future__ import annotations

import warnings

import numpy as np
import numpy.typing as npt

from cabsim import _core
from cabsim._functions import function_in
from cabsim._messages import StudyWarning, in_pythons_words
from cabsim._settings import to_settings

Array = npt.NDArray[np.float64]
_ZERO = np.zeros(1)


def _flat(values: npt.ArrayLike) -> Array:
    return np.asarray(values, np.float64).ravel()


class Learner:
    """Independent learners for your own loss, advanced together.

    `algorithm` is a name, or a function under `@cabsim.learner`.
    The settings are a study's [[learner]] keys, with `dimension`, and with `horizon` and
    `lipschitz` if the learner reads them. `observation_noise`, `starting_point`, `smoothness`,
    `base_seed` and `first_seed` are optional. A call that raises changes nothing.
    """

    def __init__(self, algorithm: object = None, *, instances: int = 1, **settings: object) -> None:
        if instances < 1:
            raise _core.InputError(
                f"Learner: instances: {instances} is out of range\n  fix: use at least 1"
            )
        if algorithm is not None:
            settings = {"algorithm": algorithm} | settings
        if function := function_in(settings):
            table = function.table()
            settings = {key: table[key] for key in table if key not in ("name", "track", "tune")}
        with in_pythons_words():
            self._batch = _core.LearnerBatch(to_settings(settings), instances)

    @property
    def rounds(self) -> int:
        """How many rounds have been told or dropped."""
        return self._batch.rounds

    @property
    def answer(self) -> Array:
        """The point that each instance recommends, as an (instances, dimension) array."""
        return self._batch.answer

    @property
    def open_points(self) -> list[Array]:
        """What each ask gave that is neither told nor dropped, from the oldest on."""
        return self._batch.open_points

    def ask(self) -> Array:
        """The points to play, as an (instances, dimension) array. Several asks may be open."""
        return self._batch.ask()

    def tell(
        self,
        losses: npt.ArrayLike,
        at_origin: npt.ArrayLike = _ZERO,
        *,
        point: npt.ArrayLike | None = None,
    ) -> None:
        """Takes each instance's loss, and the loss of the origin: one value, or one for each.

        If several asks are open, `point` is what this one gave.
        """
        origins = _ZERO if at_origin is _ZERO else _flat(at_origin)
        warning = self._batch.tell(_flat(losses), origins, None if point is None else _flat(point))
        if warning is not None:
            warnings.warn(warning, StudyWarning, stacklevel=2)

    def drop(self, point: npt.ArrayLike = ()) -> None:
        """Gives up an ask whose evaluation failed. `point` is needed if several are open."""
        self._batch.drop(_flat(point))

    def save(self) -> bytes:
        """Bytes that `restore` reads, in Python or C++. Pickling uses them too."""
        return self._batch.save()

    @classmethod
    def restore(cls, saved: bytes) -> Learner:
        """Its `ask` gives each point that is still open once more, before any new one."""
        learner = cls.__new__(cls)
        learner.__setstate__(saved)
        return learner

    def __getstate__(self) -> bytes:
        return self.save()

    def __setstate__(self, saved: bytes) -> None:
        self._batch = _core.LearnerBatch.restore(saved)
