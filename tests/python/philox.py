"""One seed's draws, from the formulas in docs/formats.md and apart from the product's code."""

from collections import Counter
from functools import partial

import numpy as np

STREAMS = {"sphere": 0, "noise": 1, "normal": 6, "signs": 7, "basis": 8, "uniform": 9}
STREAMS |= {"exponential": 11, "laplace": 12, "bits": 13}
WORD = 2**32


def philox(counter, key):
    (a, b, c, d), (k, m) = counter, key
    for _ in range(10):
        (high, low), (other_high, other_low) = (
            divmod(a * 0xD2511F53, WORD),
            divmod(c * 0xCD9E8D57, WORD),
        )
        a, b, c, d = other_high ^ b ^ k, other_low, high ^ d ^ m, low
        k, m = (k + 0x9E3779B9) % WORD, (m + 0xBB67AE85) % WORD
    return a, b, c, d


def uniform(words):
    return (words // 2 + 0.5) / 2**31


def signed(words):
    return ((words + 2**31) % WORD - 2**31 + 0.5) / 2**31


def on_circles(squared_radii, angle_words):
    angles = np.pi * signed(angle_words)
    return (np.sqrt(squared_radii) * np.array([np.sin(angles), np.cos(angles)])).T.ravel()


def normals(words, d):
    return on_circles(-2 * np.log(uniform(words[::2])), words[1::2])[:d]


def sphere(words, d):
    if d == 1:
        return np.sign(signed(words[1:2]))
    pairs = (d + 1) // 2
    if d <= 8:
        cuts = np.sort(uniform(words[::2][: pairs - 1]))
        point = on_circles(np.diff(cuts, prepend=0, append=1), words[1::2][:pairs])[:d]
    else:
        point = normals(words, d)
    return point / np.linalg.norm(point)


class Draws:
    def __init__(self, base_seed, seed, dimension):
        self.key, self.seed, self.dimension = (base_seed, 0), seed, dimension
        self.start_round(0)

    def start_round(self, t):
        """t is 0 in `start`."""
        self.t, self.calls = t, Counter()

    def words(self, kind, count):
        """A round's noise is the same however often it is asked for."""
        call = self.calls[kind]
        self.calls[kind] += kind != "noise"
        first = (STREAMS[kind] + (128 if self.t == 0 else 0)) * 2**24 + call * 2**14
        counters = [(max(self.t - 1, 0), 0, self.seed, first + i) for i in range((count + 3) // 4)]
        return np.array([philox(counter, self.key) for counter in counters]).ravel()

    def array(self, kind, *shape):
        size = int(np.prod(shape))
        words = self.words(kind, size)
        laws = {
            "normal": lambda: normals(words, size),
            "uniform": lambda: uniform(words),
            "signs": lambda: np.sign(uniform(words) - 0.5),
            "exponential": lambda: -np.log(uniform(words)),
            "laplace": lambda: -np.sign(signed(words)) * np.log(abs(signed(words))),
        }
        return laws[kind]()[:size].reshape([int(length) for length in shape])[()]

    def sphere(self, kind="sphere"):
        return sphere(self.words(kind, self.dimension), self.dimension)

    def basis(self):
        words = self.words("basis", 4)
        axis = (int(words[0]) * WORD + int(words[1])) * self.dimension // WORD**2
        return np.sign(signed(words[2])) * np.eye(self.dimension)[axis]

    def bits(self):
        high, low = self.words("bits", 2)[:2] // 256
        return int(high) * 2**24 + int(low)

    def functions(self):
        d = self.dimension
        return {
            "sphere": self.sphere,
            "basis": self.basis,
            "normal": lambda *shape: self.array("normal", *shape or [d]),
            "signs": lambda *shape: self.array("signs", *shape or [d]),
            "gauss": partial(self.array, "normal"),
            "integers": lambda low, high: low + self.bits() % (high - low),
            "choice": lambda p: np.searchsorted(np.cumsum(p), (self.bits() + 0.5) / 2**48 * sum(p)),
        } | {kind: partial(self.array, kind) for kind in ("uniform", "exponential", "laplace")}
