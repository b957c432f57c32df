# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits LDPC codes to a channel, and analyses them; see docs/design.md.

`gains` is |H|^2 along the band, at any length and scale: bit i of n meets the gain at i / n.
Each bit is one axis of a 4-QAM symbol, and Eb/N0 is that of the mean gain.
"""

from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import design as _core
from .ldpc import Code
from .support.arguments import one_number, one_whole, real
from .support.progress import Progress

__all__ = [
    "Measurement", "Profile", "edge_growth", "for_channel", "girth", "greedy_irregularity",
    "hard_threshold", "measure", "measured_ber", "optimise_profile", "predicted_ber", "regular",
    "sums_of_products", "threshold_db", "triangular", "wave",
]

_CRITERIA = ("min-pe", "min-threshold")
METHODS = ("auto", *_CRITERIA)


def _seed(value: Any) -> int:
    return one_whole("seed", value, 2**64 - 1)


def _row(name: str, values: ArrayLike) -> NDArray[Any]:
    array = np.atleast_1d(real(name, values))
    if array.ndim != 1:
        raise ValueError(f"{name} has shape {array.shape}, but must be one row")
    return array


def _gains(values: ArrayLike) -> NDArray[np.float64]:
    if np.iscomplexobj(values):
        raise ValueError("gains is complex; give |H|^2")
    return _row("gains", values).astype(float)


def _degrees(name: str, values: ArrayLike) -> NDArray[np.int64]:
    array = _row(name, values)
    if not ((array >= 0) & (array < 2**31) & (array == np.round(array))).all():
        raise ValueError(f"{name} must hold whole numbers, 0 or more")
    return array.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Profile:
    """The degrees of a code, each in its place. It stands for all codes that have them."""

    degrees: NDArray[np.int64]
    """Of each bit."""
    is_message: NDArray[np.bool_]
    check_degrees: NDArray[np.int64]
    """Of each check. Only their proportions matter, so one will do for equal ones."""

    def __post_init__(self) -> None:
        for name in "degrees", "check_degrees":
            object.__setattr__(self, name, _degrees(name, getattr(self, name)))
        object.__setattr__(self, "is_message", _row("is_message", self.is_message) != 0)
        if self.is_message.shape != self.degrees.shape or not self.is_message.any():
            raise ValueError(
                f"is_message needs an entry for each of the {len(self.degrees)} degrees,"
                " and at least one that is true"
            )

    @classmethod
    def of(cls, code: Any) -> "Profile":
        """Takes a `Code`, anything that `Code.load` takes, or a `Profile`."""
        if isinstance(code, Profile):
            return code
        code = Code.load(code)
        matrix = code.matrix()
        is_message = np.isin(np.arange(code.n), code.message_places)
        return cls(matrix.getnnz(axis=0), is_message, matrix.getnnz(axis=1))

    def counts(self) -> dict[str, dict[int, int]]:
        """How many "message" bits, "parity" bits and "checks" have each degree."""
        groups = {
            "message": self.degrees[self.is_message],
            "parity": self.degrees[~self.is_message],
            "checks": self.check_degrees,
        }
        return {
            name: {degree: int(count) for degree, count in enumerate(np.bincount(group)) if count}
            for name, group in groups.items()
        }


def for_channel(
    gains: ArrayLike,
    n: int = 1024,
    rate: float = 0.5,
    seed: int = 1,
    *,
    method: str = "auto",
    max_degree: int = 10,
    iterations: int = 40,
    quasi_cyclic: Optional[bool] = None,
    effort: float = 1,
    progress: Progress = None,
) -> Code:
    """A code without 4-cycles whose k is the nearest to n times `rate`.

    On one machine and build, one seed gives one code.

    Args:
        method: "auto", or a criterion of `optimise_profile`, followed by `triangular`.
        max_degree: The most checks that a bit may have.
        iterations: Of the decoder that the code is meant for.
        quasi_cyclic: Such a code decodes fastest. By default "auto" makes one, unless the
            channel changes too fast along the band for that, or n and k don't allow it.
        effort: Scales the time that "auto" takes.
        progress: Is told now and then what share of the work is done.
    """
    if method not in METHODS:
        raise ValueError(f"method {method!r} is unknown; choose from {', '.join(METHODS)}")
    if method == "auto":
        request = _core.Request(
            one_whole("n", n), one_number("rate", rate), _seed(seed),
            one_whole("max_degree", max_degree), one_whole("iterations", iterations),
            None if quasi_cyclic is None else bool(quasi_cyclic), one_number("effort", effort),
        )
        return Code(_core.for_channel(_gains(gains), request, progress))
    if quasi_cyclic or effort != 1:
        raise ValueError(f"quasi_cyclic and effort are for the method auto, not {method}")
    profile = optimise_profile(
        gains, n, rate, seed,
        criterion=method, max_degree=max_degree, iterations=iterations, progress=progress,
    )
    return triangular(profile, seed)


def optimise_profile(
    gains: ArrayLike,
    n: int = 1024,
    rate: float = 0.5,
    seed: int = 1,
    *,
    criterion: str = "min-pe",
    max_degree: int = 10,
    check_degree: Optional[int] = None,
    iterations: int = 40,
    ebn0_db: Optional[float] = None,
    progress: Progress = None,
) -> Profile:
    """Mannoni's search, by differential evolution, for the share and the place of each degree.

    Args:
        criterion: "min-pe" for the least `predicted_ber`, or "min-threshold".
        check_degree: Of every check. By default a bit then has about 4 on average.
        iterations: After which "min-pe" counts errors.
        ebn0_db: At which it does; by default, just under the lowest threshold.
    """
    if criterion not in _CRITERIA:
        raise ValueError(f"criterion {criterion!r} is unknown; choose from {', '.join(_CRITERIA)}")
    if ebn0_db is not None and criterion != "min-pe":
        raise ValueError(f"ebn0_db is for the criterion min-pe, not {criterion}")
    request = _core.ProfileRequest(
        one_whole("n", n), one_number("rate", rate), _seed(seed),
        one_whole("max_degree", max_degree),
        None if check_degree is None else one_whole("check_degree", check_degree),
        criterion == "min-pe", one_whole("iterations", iterations),
        None if ebn0_db is None else one_number("ebn0_db", ebn0_db),
    )
    return Profile(*_core.optimise_profile(_gains(gains), request, progress))


def regular(n: int, bit_degree: int = 3, check_degree: int = 6, seed: int = 1) -> Code:
    """Every column and every row of H has just these degrees, and there is no 4-cycle."""
    degrees = one_whole("bit_degree", bit_degree), one_whole("check_degree", check_degree)
    return Code(_core.regular(one_whole("n", n), *degrees, _seed(seed)))


def edge_growth(degrees: ArrayLike, checks: int, seed: int = 1) -> Code:
    """Progressive edge growth: bit i gets `degrees[i]` checks, each as far away as any."""
    degrees = _degrees("degrees", degrees)
    return Code(_core.edge_growth(degrees, one_whole("checks", checks), _seed(seed)))


def triangular(profile: Profile, seed: int = 1) -> Code:
    """Mannoni's construction: no 4-cycles, and parity columns that form a triangle.

    The few columns at the triangle's tip have too few rows for their degrees.
    """
    profile = Profile.of(profile)
    return Code(_core.triangular(profile.degrees, profile.is_message, _seed(seed)))


def _wave_settings(crossover: float, order: int, iterations: int) -> Any:
    counts = one_whole("order", order), one_whole("iterations", iterations)
    return _core.WaveSettings(one_number("crossover", crossover), *counts)


def greedy_irregularity(
    code: Any, edges: int, crossover: float, *, order: int = 0, iterations: int = 3
) -> Code:
    """Mahmood's construction: adds `edges` in pairs, each where it lowers `wave` the most.

    It adds fewer if any more would close a 4-cycle.
    """
    settings = one_whole("edges", edges), _wave_settings(crossover, order, iterations)
    return Code(_core.greedy_irregularity(Code.load(code)._core, *settings))


def _ensemble(source: Any, gains: ArrayLike) -> Any:
    if not isinstance(source, Profile) and len((source := Code.load(source)).punctured):
        raise ValueError(f"{source.name} has punctured bits; only codes without can be analysed")
    profile = Profile.of(source)
    return _core.Ensemble(profile.degrees, profile.is_message, profile.check_degrees, _gains(gains))


def threshold_db(profile: Union[Profile, Code, str], gains: ArrayLike = 1) -> float:
    """The least Eb/N0 at which long codes decode, by the Gaussian approximation; or infinity."""
    return _ensemble(profile, gains).threshold_db()


def predicted_ber(
    profile: Union[Profile, Code, str], gains: ArrayLike, ebn0_db: float, iterations: int = 40
) -> float:
    """The error rate of a long code's message after so many flooding iterations."""
    settings = one_number("ebn0_db", ebn0_db), one_whole("iterations", iterations)
    return _ensemble(profile, gains).message_error_rate(*settings)


def hard_threshold(
    degrees: ArrayLike,
    check_degrees: ArrayLike,
    algorithm: str = "majority",
    votes: Optional[int] = None,
) -> float:
    """The largest crossover probability that long codes with these degrees correct.

    `algorithm` and `votes` are those of `ldpc.Decoder`. Without `votes`, gallager-b takes the
    best number in each iteration.
    """
    return _core.hard_threshold(
        _degrees("degrees", degrees), _degrees("check_degrees", check_degrees), str(algorithm),
        None if votes is None else one_whole("votes", votes),
    )


def wave(
    code: Any, crossover: float, *, order: int = 0, iterations: int = 10
) -> NDArray[np.float64]:
    """Mahmood's analysis of majority decoding on one graph, with messages taken as independent.

    Entry (i, b) is the chance that a message from bit b is wrong after i iterations.
    """
    errors = _core.wave(Code.load(code)._core, _wave_settings(crossover, order, iterations))
    return errors.reshape(iterations + 1, -1)


def sums_of_products(values: ArrayLike) -> NDArray[np.float64]:
    """Entry l is the sum, over all ways to choose l of `values`, of their product."""
    return _core.sums_of_products(_row("values", values).astype(float))


def girth(code: Any) -> float:
    """The length of the shortest cycle in the code's graph, or infinity if it has none."""
    return _core.girth(Code.load(code)._core) or np.inf


def measured_ber(
    code: Any,
    gains: ArrayLike,
    ebn0_db: float,
    words: int = 1000,
    *,
    algorithm: str = "min-sum",
    iterations: int = 40,
    seed: int = 1,
) -> float:
    """The share of wrong message bits, in a simulation of at least so many words."""
    return _core.measured_ber(
        Code.load(code)._core, _gains(gains), one_number("ebn0_db", ebn0_db),
        one_whole("words", words), _seed(seed), algorithm=algorithm, iterations=iterations,
    )


@dataclass(frozen=True, eq=False)
class Measurement:
    """Only message bits count. The arrays have an entry for each point that was simulated."""

    required_db: float
    """The Eb/N0 for the bit error rate that was sought, or infinity."""
    ebn0_db: NDArray[np.float64]
    ber: NDArray[np.float64]
    word_error_rate: NDArray[np.float64]


def measure(
    code: Any,
    gains: ArrayLike = 1,
    ber: float = 1e-5,
    *,
    algorithm: str = "min-sum",
    iterations: int = 40,
    interleave: bool = False,
    errors: int = 100,
    seed: int = 1,
    progress: Progress = None,
) -> Measurement:
    """Simulates at a growing Eb/N0, until the message has this bit error rate.

    Args:
        interleave: Whether the bits meet the gains in a random order.
        errors: About how many wrong words to count at each point.
    """
    required_db, points = _core.measure(
        Code.load(code)._core, _gains(gains), one_number("ber", ber), one_whole("errors", errors),
        bool(interleave), _seed(seed), progress, algorithm=algorithm, iterations=iterations,
    )
    return Measurement(required_db, *points.reshape(-1, 3).T)
