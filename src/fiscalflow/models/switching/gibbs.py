"""Compiled loops: Hamilton's filter and the multi-move Gibbs sweep. P[i, j] is the move from i to j."""

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.kernels import kernel

Indices = NDArray[np.int64]

_TINY = 1e-100
"""A floor under gamma draws, which can underflow to zero under a very weak prior."""


@kernel
def stationary(transition: Array) -> Array:
    """The steady state, by state reduction: it never subtracts, so rare moves keep their precision."""
    regimes = len(transition)
    work = transition.copy()
    for last in range(regimes - 1, 0, -1):
        leaving = 0.0
        for j in range(last):
            leaving += work[last, j]
        for i in range(last):
            work[i, last] /= leaving
            for j in range(last):
                work[i, j] += work[i, last] * work[last, j]
    shares = np.zeros(regimes)
    shares[0] = 1.0
    for j in range(1, regimes):
        for i in range(j):
            shares[j] += shares[i] * work[i, j]
    shares /= shares.sum()
    return shares


@kernel
def forward(errors: Array, variances: Array, transition: Array, initial: Array, filtered: Array) -> float:
    """Fill `filtered` (period, regime) from `errors` (regime, period), and return the log likelihood.

    Each row of `filtered` is only proportional to the probabilities, which spares a division a period.
    """
    regimes, periods = errors.shape
    for r in range(regimes):
        level, slope = -0.5 * np.log(2 * np.pi * variances[r]), -0.5 / variances[r]
        for t in range(periods):
            filtered[t, r] = level + slope * errors[r, t] ** 2
    log_scale, total = 0.0, 1.0
    for t in range(periods):
        top = filtered[t, 0]
        for r in range(1, regimes):
            top = max(top, filtered[t, r])
        log_scale += top
        total = 0.0
        for r in range(regimes):
            predicted = initial[r]
            if t > 0:
                predicted = 0.0
                for i in range(regimes):
                    predicted += filtered[t - 1, i] * transition[i, r]
            filtered[t, r] = predicted * (1.0 if filtered[t, r] == top else np.exp(filtered[t, r] - top))
            total += filtered[t, r]
        if total < 1e-50:
            log_scale += np.log(total)
            for r in range(regimes):
                filtered[t, r] /= total
            total = 1.0
    return log_scale + np.log(total)


@kernel
def draw_states(filtered: Array, transition: Array, states: Indices, rng: np.random.Generator) -> None:
    """Draw the whole path at once, backwards from the last period."""
    periods, regimes = filtered.shape
    cumulative = np.empty(regimes)
    following = 0
    for t in range(periods - 1, -1, -1):
        total = 0.0
        for r in range(regimes):
            total += filtered[t, r] * (transition[r, following] if t < periods - 1 else 1.0)
            cumulative[r] = total
        point = rng.random() * total
        following = 0
        for r in range(regimes - 1):
            following += point >= cumulative[r]
        states[t] = following


@kernel
def draw_transition(
    states: Indices, prior_moves: Array, transition: Array, initial: Array, rng: np.random.Generator
) -> None:
    """Update P and its steady state in place.

    The first state is drawn from the steady state, so the Dirichlet draw is only a Metropolis proposal.
    """
    proposal = prior_moves.copy()
    for t in range(1, len(states)):
        proposal[states[t - 1], states[t]] += 1.0
    for i in range(len(proposal)):
        total = 0.0
        for j in range(len(proposal)):
            proposal[i, j] = max(rng.standard_gamma(proposal[i, j]), _TINY)
            total += proposal[i, j]
        for j in range(len(proposal)):
            proposal[i, j] /= total
    steady = stationary(proposal)
    if rng.random() * initial[states[0]] < steady[states[0]]:
        for i in range(len(proposal)):
            initial[i] = steady[i]
            for j in range(len(proposal)):
                transition[i, j] = proposal[i, j]


@kernel
def draw_coefficients(
    moments: Array, variances: Array, slots: Indices, mean: Array, sd: Array, rng: np.random.Generator
) -> Array:
    """The distinct coefficients, given each regime's X'[X y] as (regime, regressor, regressor + 1)."""
    regimes, width = slots.shape
    size = slots[-1, -1] + 1
    root, values = np.zeros((size, size)), np.zeros(size)
    for r in range(regimes):
        for i in range(width):
            root[slots[r, i], slots[r, i]] = 1.0 / sd[i] ** 2
            values[slots[r, i]] = mean[i] / sd[i] ** 2
    for r in range(regimes):
        weight = 1.0 / variances[r]
        for i in range(width):
            values[slots[r, i]] += weight * moments[r, i, width]
            for j in range(i + 1):
                root[slots[r, i], slots[r, j]] += weight * moments[r, i, j]
    # The precision's Cholesky factor L in place, then L'^-1 (L^-1 b + noise). LAPACK is slower at this size.
    for i in range(size):
        for j in range(i + 1):
            rest = root[i, j]
            for m in range(j):
                rest -= root[i, m] * root[j, m]
            root[i, j] = np.sqrt(rest) if i == j else rest / root[j, j]
        for m in range(i):
            values[i] -= root[i, m] * values[m]
        values[i] /= root[i, i]
    for i in range(size):
        values[i] += rng.standard_normal()
    for i in range(size - 1, -1, -1):
        for m in range(i + 1, size):
            values[i] -= root[m, i] * values[m]
        values[i] /= root[i, i]
    return values


@kernel
def sweeps(
    data: tuple[Array, Array, Indices, bool],
    prior: tuple[Array, Array, float, float, Array],
    position: tuple[Indices, Array, Array],
    labels: tuple[int, float],
    thin: int,
    out: tuple[Array, Array, Array, Array, Array, Array, Array],
    rng: np.random.Generator,
) -> None:
    """Advance a chain from `position` (states, variances and P, updated in place) until `out` is full.

    The chain runs unlabelled, which its symmetric prior allows; each kept draw is then put in order.
    `labels` has the regressor that orders the regimes (-1 for the variance) and its threshold.
    """
    y, x, slots, switching_variance = data
    mean, sd, prior_variance, variance_weight, prior_moves = prior
    states, variances, transition = position
    order_by, threshold = labels
    kept_coefficients, kept_variances, kept_transitions, occupancy, autocorrelation, visits, above = out
    (periods, width), regimes = x.shape, len(slots)
    columns = np.ascontiguousarray(x.T)
    products = np.empty((periods, width * (width + 1)))
    for t in range(periods):
        for i in range(width):
            for j in range(width + 1):
                products[t, i * (width + 1) + j] = x[t, i] * (x[t, j] if j < width else y[t])
    sums = np.empty((regimes, products.shape[1]))
    moments = sums.reshape(regimes, width, width + 1)
    errors, filtered = np.empty((regimes, periods)), np.empty((periods, regimes))
    squares, counts, keys = np.empty(regimes), np.empty(regimes), np.empty(regimes)
    rank = np.empty(regimes, dtype=np.int64)
    initial = stationary(transition)

    for sweep in range(len(occupancy) * thin):
        sums.fill(0.0)
        for t in range(periods):
            state = states[t]
            for m in range(products.shape[1]):
                sums[state, m] += products[t, m]
        values = draw_coefficients(moments, variances, slots, mean, sd, rng)
        for r in range(regimes):
            for t in range(periods):
                errors[r, t] = y[t]
            for i in range(width):
                value = values[slots[r, i]]
                for t in range(periods):
                    errors[r, t] -= value * columns[i, t]

        squares.fill(variance_weight * prior_variance)
        counts.fill(variance_weight)
        for t in range(periods):
            group = states[t] if switching_variance else 0
            squares[group] += errors[states[t], t] ** 2
            counts[group] += 1.0
        for r in range(regimes):
            if switching_variance or r == 0:
                variances[r] = squares[r] / (2 * max(rng.standard_gamma(counts[r] / 2), _TINY))
            else:
                variances[r] = variances[0]

        draw_transition(states, prior_moves, transition, initial, rng)
        forward(errors, variances, transition, initial, filtered)
        draw_states(filtered, transition, states, rng)
        if (sweep + 1) % thin:
            continue

        draw = sweep // thin
        for r in range(regimes):
            keys[r] = variances[r] if order_by < 0 else values[slots[r, order_by]]
        for r in range(regimes):
            rank[r] = 0
            for other in range(regimes):
                rank[r] += keys[other] < keys[r] or (keys[other] == keys[r] and other < r)
        for r in range(regimes):
            kept_variances[draw, rank[r]] = variances[r]
            for i in range(width):
                kept_coefficients[draw, rank[r], i] = values[slots[r, i]]
            for other in range(regimes):
                kept_transitions[draw, rank[r], rank[other]] = transition[r, other]
        previous, cross, total = 0.0, 0.0, 0.0
        for t in range(periods):
            state = states[t]
            occupancy[draw, rank[state]] += 1.0
            visits[t, rank[state]] += 1.0
            above[t] += keys[state] > threshold
            error = errors[state, t]
            previous, cross, total = error, cross + error * previous, total + error**2
        autocorrelation[draw] = cross / total
