# SPDX-License-Identifier: GPL-3.0-or-later
"""The problems of `ofdma` as integer programmes, for SciPy's `milp`.

There is a binary variable for each user, carrier and size. It shares no code with `ofdma`.
"""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from ..support.arguments import Floats


@dataclass(frozen=True)
class Optimum:
    """In power, carriers or weighted bits. The two are equal unless time ran out.

    `milp` counts a result as optimal within 0.01%.
    """

    found: Optional[float]
    bound: Optional[float]
    """None if the demands are impossible."""


def solve_exactly(
    goal: str,
    cnr: Floats,
    levels: Floats,
    bits: Any = None,
    power: Any = None,
    mask: Any = None,
    total_power: Optional[float] = None,
    weights: Any = None,
    most_bits: Any = None,
    seconds: float = 10,
) -> Optimum:
    """Takes the arguments of the function of `ofdma` that `goal` names."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_matrix

    users, carriers = cnr.shape
    with np.errstate(divide="ignore"):
        table = np.atleast_2d(levels)[:, None, 1:] / cnr[:, :, None]
    fits = table <= np.expand_dims(np.inf if mask is None else mask, -1)
    user, carrier, size = np.nonzero(fits & np.isfinite(table))
    watts, size, ones = table[user, carrier, size], size + 1, np.ones(len(user))

    def sums(groups: Any, count: int, terms: Any, low: Any, high: Any) -> Any:
        matrix = csr_matrix((terms, (groups, np.arange(len(user)))), (count, len(user)))
        return LinearConstraint(matrix, low, high)

    limits = [sums(carrier, carriers, ones, 0, 1)]
    if bits is not None:
        limits.append(sums(user, users, size, bits, bits))
        # This follows from the rest, but the solver is much faster for being told.
        limits.append(sums(user, users, ones, np.ceil(np.divide(bits, size.max())), np.inf))
    if most_bits is not None:
        limits.append(sums(user, users, size, 0, most_bits))
    if power is not None:
        limits.append(sums(user, users, watts / np.broadcast_to(power, users)[user], 0, 1))
    if total_power is not None:
        limits.append(sums(0 * user, 1, watts / total_power, 0, 1))

    unit = {"min_power": float(np.median(watts)) / 1e3, "min_bandwidth": 1, "max_rate": -1}[goal]
    worth = np.broadcast_to(1 if weights is None else weights, users)[user] * size
    costs = {"min_power": watts, "min_bandwidth": ones, "max_rate": worth}[goal] / unit
    result = milp(
        costs,
        constraints=limits,
        integrality=ones,
        bounds=Bounds(0, 1),
        options={"time_limit": seconds},
    )
    if result.x is None:
        return Optimum(None, None if result.status == 2 else np.inf if unit < 0 else 0.0)
    bound = result.mip_dual_bound if result.status else result.fun
    return Optimum(result.fun * unit, bound * unit)
