"""Scenarios: some variables follow given paths, each moved by a series of its own shocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.svar import Svar

_ROUNDING = 1e-10
_CORRECTIONS = 6
"""With debt feedback the linear solution misses the path a little, and each round removes most of that."""


@dataclass(frozen=True)
class Target:
    """From step 0 on, a variable's gap from the baseline follows `path`. It is free where that is NaN."""

    variable: int
    shock: int
    path: Array


def needed_shocks(responses: Array, targets: Sequence[Target], wanted: Array | None = None) -> Array:
    """(draw, step, target): the shocks that keep a linear model on the paths.

    Args:
        responses: (draw, step, variable, target), to each target's shock.
        wanted: (draw, held step): gaps to reach in place of the paths' own, in the order of `held`.
    """
    steps, variables, columns, values = held(targets)
    wanted = np.broadcast_to(values, (len(responses), len(values))) if wanted is None else wanted
    shocks = np.zeros((*responses.shape[:2], len(targets)))
    # A step at a time: solved as one system, a draw whose shock has little impact would seem singular.
    for step in np.unique(steps):
        now = steps == step
        effects = responses[:, step::-1, variables[now]]
        left = wanted[:, now] - np.einsum("dsvt,dst->dv", effects, shocks[:, : step + 1])
        shocks[:, step, columns[now]] = np.linalg.solve(effects[:, -1][..., columns[now]], left[..., None])[
            ..., 0
        ]
    return shocks


def held(targets: Sequence[Target]) -> tuple[np.ndarray, ...]:
    """The step, variable, target and value of everything that is held to a path."""
    cells = [
        (step, target.variable, column, value)
        for column, target in enumerate(targets)
        for step, value in enumerate(target.path)
        if not np.isnan(value)
    ]
    return tuple(np.array(part) for part in zip(*cells, strict=True))


def gaps_under(targets: Sequence[Target], responses: Array) -> Array:
    """(draw, step, variable): the gaps in a linear model that has these responses. See `needed_shocks`."""
    shocks, gaps = needed_shocks(responses, targets), np.zeros(responses.shape[:-1])
    for step in range(steps := responses.shape[1]):
        gaps[:, step:] += np.einsum("dsvt,dt->dsv", responses[:, : steps - step], shocks[:, step])
    return gaps


def as_array(targets: Sequence[Target], steps: int) -> Array:
    """A row for each target: its variable, its shock and its path. `targets_of` reads it."""
    return np.array(
        [[one.variable, one.shock, *one.path, *[np.nan] * (steps - len(one.path))] for one in targets], float
    )


def targets_of(rows: Array) -> list[Target]:
    return [Target(int(row[0]), int(row[1]), row[2:]) for row in rows]


@dataclass(frozen=True)
class Scenario:
    """Output, instruments and components, if the model knows them, are levels in percent of baseline GDP."""

    model: Svar
    targets: Sequence[Target]
    steps: int

    def __post_init__(self) -> None:
        for target, own in zip(self.targets, self.own_impacts.T, strict=True):
            if np.abs(own).min() < _ROUNDING:
                raise ModelError(
                    f"The {self.model.identified[target.shock]} shock does not move its variable, "
                    f"'{self.model.variables[target.variable]}', on impact, so it cannot hold it to a path. "
                    "Name another under 'shock'."
                )

    @cached_property
    def own_impacts(self) -> Array:
        """(draw, target): each shock's impact on its variable, over that variable's usual surprise."""
        draws, variables = self.model.draws, [target.variable for target in self.targets]
        impact = self.model.response_impact(draws)[:, variables, [target.shock for target in self.targets]]
        return impact / np.sqrt(draws.covariances[:, variables, variables])

    def solve(self, draws: Draws) -> tuple[Array, Array]:
        """The gaps as `Svar.gaps` has them, (draw, step, variable), and the shocks in standard deviations."""
        model = self.model
        impact = model.response_impact(draws)[..., [target.shock for target in self.targets]]
        responses = self.in_units(model.gaps(draws, impact[:, None], self.steps))
        shocks = needed_shocks(responses, self.targets)

        def gaps() -> Array:
            return model.gaps(draws, impact[:, None] @ shocks[..., None], self.steps)

        if isinstance(model.design.carried, Feedback):
            steps, variables, _, values = held(self.targets)
            for _ in range(_CORRECTIONS):
                missed = values - self.in_units(gaps())[:, steps, variables, 0]
                shocks += needed_shocks(responses, self.targets, missed)
        return gaps()[..., 0], shocks

    def unit_responses(self, draws: Draws) -> Array:
        """(draw, step, variable, target), to shocks that move their variables by one unit of the paths."""
        impact = self.model.response_impact(draws)[..., [target.shock for target in self.targets]]
        responses = self.in_units(self.model.gaps(draws, impact[:, None], self.steps))
        own = responses[:, 0, [target.variable for target in self.targets], range(len(self.targets))]
        return np.asarray(responses / own[:, None, None])

    def in_units(self, gaps: Array) -> Array:
        """Gaps, (draw, step, variable, path), in the units of the paths."""
        fiscal = self.model.fiscal
        if fiscal is None:
            return gaps
        budget, gaps = [fiscal.output, *fiscal.deficit, *fiscal.components], gaps.copy()
        gaps[:, :, budget] = self.model.in_levels(gaps)[:, :, budget]
        gaps[:, :, : len(fiscal.percent)] *= fiscal.percent[:, None]
        for component, percent in fiscal.components.items():
            gaps[:, :, component] *= percent
        return gaps

    def paths(self, draws: Draws) -> Array:
        """(draw, step, variable)."""
        return self.in_units(self.solve(draws)[0][..., None])[..., 0]

    def leverage_by_step(self, draws: Draws) -> Array:
        """(draw, step): output's gap while a fiscal plan lasts, over the plan's largest step so far."""
        assert self.model.fiscal is not None
        steps, *_, values = held(self.targets)
        sizes = np.zeros(steps.max() + 1)
        np.maximum.at(sizes, steps, np.abs(values))
        sizes = np.maximum.accumulate(sizes)
        output = self.paths(draws)[:, : len(sizes), self.model.fiscal.output]
        return np.abs(output) / np.where(sizes > 0, sizes, np.inf)

    def strain_by_step(self, draws: Draws) -> Array:
        """(draw, step, target, 2): each shock, and the shocks' sum so far, over the most that the sample has.

        The sum is set against every run of as many periods, as Leeper and Zha judge a modest intervention.
        """
        needed = self.solve(draws)[1]
        seen = self.model.shock_series(draws, [target.shock for target in self.targets])
        totals = np.pad(np.cumsum(seen, axis=1), [(0, 0), (1, 0), (0, 0)])
        runs = range(1, min(max(len(target.path) for target in self.targets), seen.shape[1] // 2) + 1)
        longest = np.stack([np.abs(totals[:, run:] - totals[:, :-run]).max(axis=1) for run in runs], axis=1)
        longest = np.maximum.accumulate(longest, axis=1)[:, np.minimum(np.arange(self.steps), len(runs) - 1)]
        return np.abs(np.stack([needed / longest[:, :1], np.cumsum(needed, axis=1) / longest], axis=-1))
