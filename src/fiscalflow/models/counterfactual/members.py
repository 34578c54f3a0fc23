"""Choosing one structure from the set that the restrictions leave, a determinate one if it can be found.

The system's roots are those of P and those of q(s) = det(A s + A P + B). It is determinate when P is
stable and q has no root inside the unit circle.
"""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.equilibrium import is_singular, spectral_radius
from fiscalflow.models.counterfactual.identification import Identification, coefficient_scale

_SWEEPS = 2


def choose_member(identified: Identification) -> tuple[Array, Array]:
    """One structure (item, equation, 5k), policy included, and its `forward_radius`."""
    anchors, directions = identified.anchors, identified.directions
    transition, size = identified.equilibrium.transition, anchors.shape[1]
    scale = coefficient_scale(identified.equilibrium)
    length = np.linalg.norm(anchors * scale[:, None], axis=-1, keepdims=True)
    length[length == 0] = 1.0
    generators = np.concatenate([(anchors / length)[:, :, None], directions], axis=2)
    # Fixed weights with no pattern, so that equations under the same restrictions come out independent.
    mix = np.cos(np.arange(1, size * (2 * size + 1) + 1) ** 2.0).reshape(size, -1)
    mix[:, 0] = 1.0
    weights = np.tile(mix, (len(anchors), 1, 1))
    radius = forward_radius(_combine(weights, generators), transition, scale)
    for equation in list(range(size)) * _SWEEPS:
        open_ = (radius >= 1) & np.isfinite(radius) & (identified.structure_missing[:, equation] > 0)
        if not open_.any():
            continue
        trial = _flatten(weights[open_], generators[open_], transition[open_], equation)
        achieved = forward_radius(_combine(trial, generators[open_]), transition[open_], scale[open_])
        better = (achieved < radius[open_]) & (np.abs(trial[:, equation, 0]) > 1e-6)
        improved = np.flatnonzero(open_)[better]
        weights[improved], radius[improved] = trial[better], achieved[better]
    return _combine(weights / weights[..., :1], generators) * length, radius


def forward_radius(equations: Array, transition: Array, scale: Array) -> Array:
    """One over the smallest root of q; infinite if the equations are dependent."""
    forward, present = _pencil(equations, transition)
    usable = ~is_singular(_unit_rows(present * scale[:, None, : present.shape[-1]]))
    radius = np.full(len(equations), np.inf)
    radius[usable] = spectral_radius(np.linalg.solve(present[usable], forward[usable]))
    return radius


def _unit_rows(matrices: Array) -> Array:
    return np.asarray(matrices / np.maximum(np.linalg.norm(matrices, axis=-1, keepdims=True), 1e-300))


def _combine(weights: Array, generators: Array) -> Array:
    return (weights[..., None, :] @ generators)[..., 0, :]


def _pencil(equations: Array, transition: Array) -> tuple[Array, Array]:
    size = transition.shape[-1]
    return equations[..., :size], equations[..., :size] @ transition + equations[..., size : 2 * size]


def _flatten(weights: Array, generators: Array, transition: Array, equation: int) -> Array:
    """Move one equation so that q is as near a constant as least squares can make it.

    q is linear in each equation. As in linear prediction, holding q(0) and minimising its mean square on
    the unit circle pushes the roots that can move outside the circle.
    """
    size = transition.shape[-1]
    circle = np.exp(2j * np.pi * np.arange(size + 1) / (size + 1) + 0.1j)[:, None, None]
    forward, present = _pencil(_combine(weights, generators), transition)
    matrices = forward[:, None] * circle + present[:, None]
    cofactors = np.linalg.inv(matrices)[..., equation] * np.linalg.det(matrices)[..., None]
    forward, present = _pencil(generators[:, equation], transition)
    values = ((forward[:, None] * circle + present[:, None]) @ cofactors[..., None])[..., 0]
    gram, at_zero = (values.mT @ values.conj()).real, values.mean(axis=1).real[..., None]
    inverse, now = np.linalg.pinv(gram, 1e-13, hermitian=True), weights[:, equation, :, None]
    best = inverse @ at_zero * (at_zero.mT @ now) / (at_zero.mT @ inverse @ at_zero)
    moved = weights.copy()
    moved[:, equation] += (best - inverse @ gram @ now)[..., 0]
    return moved
