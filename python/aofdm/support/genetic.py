# SPDX-License-Identifier: GPL-3.0-or-later
"""A genetic search with several objectives, as in Mahmood (2008), chapter 5."""

from typing import Any, Callable, Iterable, Sequence

import numpy as np

from .progress import Progress, reporting

Genes = tuple[Any, ...]
Scores = tuple[float, ...]
"""Less is better in each."""


def _dominates(a: Scores, b: Scores) -> bool:
    return a != b and all(x <= y for x, y in zip(a, b))


def pareto_front(scored: dict[Genes, Scores]) -> dict[Genes, Scores]:
    return {
        genes: scores
        for genes, scores in scored.items()
        if not any(_dominates(other, scores) for other in scored.values())
    }


def genetic_search(
    alleles: Sequence[Sequence[Any]],
    score: Callable[[Genes], Scores],
    seed: int = 1,
    population: int = 40,
    generations: int = 15,
    progress: Progress = None,
) -> dict[Genes, Scores]:
    """Returns all that it scored, each once.

    Parents are drawn by roulette wheel from the last generation and the Pareto front so far.
    The fewer others dominate one, the fitter it is. Children come from one-point crossover
    and mutation.
    """
    random = np.random.default_rng(seed)

    def mutated(genes: Iterable[Any], chance: float) -> Genes:
        return tuple(
            values[random.integers(len(values))] if random.random() < chance else gene
            for gene, values in zip(genes, alleles)
        )

    scored: dict[Genes, Scores] = {}
    living = [mutated(alleles, 1) for _ in range(population)]
    for _ in reporting(range(generations), progress):
        for genes in living:
            if genes not in scored:
                scored[genes] = score(genes)
        parents = [*living, *pareto_front(scored)]
        beaten = [sum(_dominates(scored[a], scored[b]) for a in parents) for b in parents]
        fitness = 1 / (1 + np.array(beaten))
        pairs = random.choice(len(parents), (population, 2), p=fitness / fitness.sum())
        cuts = random.integers(1, len(alleles), population)
        living = [
            mutated(parents[a][:cut] + parents[b][cut:], 0.2) for (a, b), cut in zip(pairs, cuts)
        ]
    return scored
