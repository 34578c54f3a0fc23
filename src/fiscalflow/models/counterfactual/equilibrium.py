"""The recursive equilibrium x_t = P x_{t-1} + Lambda z_t, z_t = N z_{t-1} + u_t, with Var(u) = I.

The exogenous processes z are measured in units of their own innovations. Leading axes are draws.
"""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array, Batch
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses

SINGULAR = 1e11
"""The condition number beyond which a matrix counts as singular."""


@dataclass(frozen=True)
class Equilibrium(Batch):
    transition: Array
    """P."""
    impact: Array
    """Lambda = Q Sigma, (variable, shock)."""
    persistence: Array
    """Sigma^-1 N Sigma."""

    @property
    def covariance(self) -> Array:
        """V, the covariance of the VAR's residuals."""
        return self.impact @ self.impact.mT

    @property
    def lag_matrices(self) -> Array:
        """The VAR(2) form, (..., 2, equation, variable): rho_1 = P + Q N Q^-1, rho_2 = (P - rho_1) P."""
        shape = self.impact.shape
        if shape[-1] != shape[-2] or not np.isfinite(self.impact).all() or is_singular(self.impact).any():
            raise ModelError(
                "This equilibrium has no VAR(2) form: that needs as many independent shocks as variables."
            )
        inherited = self.impact @ self.persistence @ np.linalg.inv(self.impact)
        return np.stack([self.transition + inherited, -inherited @ self.transition], axis=-3)

    def state_form(self) -> tuple[Array, Array]:
        """The VAR(1) of the state (x, z): its matrix, and its response to u."""
        variables, shocks = self.impact.shape[-2:]
        matrix = np.zeros((*self.impact.shape[:-2], variables + shocks, variables + shocks))
        matrix[..., :variables, :variables] = self.transition
        matrix[..., :variables, variables:] = self.impact @ self.persistence
        matrix[..., variables:, variables:] = self.persistence
        identity = np.broadcast_to(np.eye(shocks), self.persistence.shape)
        return matrix, np.concatenate([self.impact, identity], axis=-2)

    def responses(self, steps: int) -> Array:
        """Responses to one-standard-deviation shocks, (..., steps, variable, shock)."""
        matrix, impact = self.state_form()
        return impulse_responses(matrix[..., None, :, :], impact, steps)[..., : self.impact.shape[-2], :]

    def implied_terms(self) -> Array:
        """How (E x_{t+1}, x_t, x_{t-1}, z_t) depend on (x_{t-1}, z_t), as (..., 4k, 2k).

        An equation holds in this equilibrium if and only if its coefficients annihilate this matrix.
        """
        now = np.concatenate([self.transition, self.impact], axis=-1)
        ahead = self.transition @ now
        ahead[..., self.transition.shape[-1] :] += self.impact @ self.persistence
        states = np.broadcast_to(np.eye(now.shape[-1]), (*now.shape[:-2], now.shape[-1], now.shape[-1]))
        return np.concatenate([ahead, now, states], axis=-2)


def is_singular(matrices: np.ndarray) -> np.ndarray:
    singular = np.linalg.svd(matrices, compute_uv=False)
    return np.asarray(singular[..., -1] * SINGULAR <= singular[..., 0])


def spectral_radius(matrices: Array) -> Array:
    return np.asarray(np.abs(np.linalg.eigvals(matrices)).max(axis=-1), dtype=float)
