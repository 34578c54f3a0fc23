"""Sign-identified shocks, for one unit or pooled over several."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple
from itertools import combinations
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.methods.narrative import Event
from fiscalflow.methods.pooling.combine import combine
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.structural_var import StructuralVar
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs import panel
from fiscalflow.models.signs.restrictions import Restriction, arrange
from fiscalflow.models.signs.sampler import sample_signs
from fiscalflow.models.signs.svar import SignSvar
from fiscalflow.models.svar import Svar
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Arrays, Streams

_SIGNS = {"rises": 1, "falls": -1, "unchanged": 0}
_FEW_DRAWS = 100
_ROUNDING = 1e-20
_RANGE = re.compile(r"\s*(\d+)\s*(?:-|\.\.|to)\s*(\d+)\s*")
_LAST = 1000


def _horizons(given: Any) -> Any:
    """A list or a range, with both ends included. A range may also be an item of a list."""
    if isinstance(given, list | tuple):
        return [horizon for item in given for horizon in (_range(item) or [item])]
    return _range(given) or ([given] if isinstance(given, int) else given)


def _range(given: Any) -> range | None:
    if isinstance(given, dict):
        ends: list[Any] = [given.get("start", given.get("from", 0)), given.get("end", given.get("to"))]
        known = set(given) <= {"start", "end"} or set(given) <= {"from", "to"}
    elif isinstance(given, str) and not given.strip().isdigit():
        match = _RANGE.fullmatch(given)
        ends, known = [int(end) for end in match.groups()] if match else [], bool(match)
    else:
        return None
    if not (known and all(isinstance(end, int) for end in ends) and 0 <= ends[0] <= ends[1] <= _LAST):
        raise ValueError(f"write a range as 0-8 or {{start: 0, end: 8}}, rising and ending by {_LAST}")
    return range(ends[0], ends[1] + 1)


Horizons = Annotated[tuple[int, ...], BeforeValidator(_horizons)]


def _gap_note(shock: str, variable: str, horizons: Sequence[int]) -> list[str]:
    """`[0, 8]` is easily meant as a range, but is two horizons."""
    first, last = min(horizons), max(horizons)
    if len(set(horizons)) > last - first:
        return []
    return [
        f"The sign of {variable} after the {shock} shock is imposed only at horizons "
        f"{', '.join(map(str, sorted(set(horizons))))}, and not in the gap between them. For every horizon, "
        f"give 'horizons' as the range \"{first}-{last}\"."
    ]


class Sign(Strict):
    sign: Literal["rises", "falls", "unchanged"] = Field(description="What the shock does to the variable.")
    horizons: Horizons = Field(
        (0,),
        min_length=1,
        description="When it must: a list, or a range such as 0-8 or {start: 0, end: 8}. 0 is the impact.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Sign) else {"sign": given}


class SignRestrictions(StructuralVar):
    """Shocks identified by the signs and zeros of their effects, pooled if there are several units."""

    name: ClassVar[str] = "sign_restrictions"
    title: ClassVar[str] = "Sign-identified VAR"
    question: ClassVar[str] = (
        "How do the variables respond to shocks identified by the signs of their effects?"
    )

    shocks: dict[str, dict[str, Sign]] = Field(
        min_length=1,
        description="Shock -> variable -> 'rises', 'falls' or 'unchanged' on impact, or "
        "{sign: rises, horizons: [0, 1]}.",
    )
    narrative: tuple[Event, ...] = Field(
        (),
        description="What shocks did in known episodes, such as "
        "[{shock: policy, period: 1979-10, sign: positive, variable: rate}].",
    )
    combinations: dict[str, dict[str, float]] = Field(
        {}, description="Weighted sums that can be restricted too, such as {deficit: {g: 1, t: -1}}."
    )
    scale_by: dict[str, str] = Field({}, description="Shock -> the variable that it moves by one on impact.")
    rotations: Literal["uniform", "pair"] = Field(
        "uniform", description="Draw uniform rotations, or turn one pair of columns as Canova and Pappa do."
    )
    pooling: bool = True
    dispersion: float | None = Field(
        None,
        gt=0,
        description="The variance of units' impact responses around their average, in their squared units. "
        "By default it is estimated.",
    )

    @model_validator(mode="after")
    def _dispersion_is_for_pooling(self) -> Self:
        if self.dispersion and not self.pooling:
            raise ValueError("'dispersion' is for pooling, which is switched off. Remove one of the two")
        return self

    def reported_shocks(self) -> Collection[str]:
        return self.shocks

    def columns(self, available: Sequence[str]) -> list[str]:
        variables = self.endogenous(available)
        for name, weights in self.combinations.items():
            if name in variables:
                raise ConfigError(f"The combination '{name}' has a variable's name. Rename it.")
            require_names(weights, variables, f"The combination '{name}'")
        for shock, signs in self.shocks.items():
            if not signs:
                raise ConfigError(f"The shock '{shock}' has no signs, so it is not identified. Add some.")
            require_names(signs, [*variables, *self.combinations], f"The shock '{shock}'")
        require_names([event.shock for event in self.narrative], list(self.shocks), "'narrative'")
        require_names(
            [event.variable for event in self.narrative if event.variable], variables, "'narrative'"
        )
        if self.narrative and self.rotations != "uniform":
            raise ConfigError("Narrative restrictions need whole, uniform rotations. Remove 'rotations'.")
        require_names(self.scale_by, list(self.shocks), "'scale_by'")
        require_names(self.scale_by.values(), variables, "'scale_by'")
        return super().columns(available)

    def restrictions(self, variables: Sequence[str]) -> list[Restriction]:
        def weights(name: str) -> list[float]:
            return [self.combinations.get(name, {name: 1.0}).get(variable, 0.0) for variable in variables]

        return [
            Restriction(shock, weights(name), _SIGNS[sign.sign], sign.horizons, name)
            for shock, signs in self.shocks.items()
            for name, sign in signs.items()
        ]

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        variables, warnings = self.endogenous(list(frame.columns)), []
        arrange(self.restrictions(variables), len(variables), self.rotations == "uniform")
        for event in self.narrative:
            event.episode(self.design(frame))
        for (first, one), (second, other) in combinations(self.shocks.items(), 2):
            if {first, second} & {event.shock for event in self.narrative if event.variable}:
                continue  # its part in the episode sets it apart
            a, b = _by_horizon(one), _by_horizon(other)
            if a in (b, {place: -sign for place, sign in b.items()}):
                raise ModelError(
                    f"The model is not identified: the shocks '{first}' and '{second}' have the same signs, "
                    "or exactly opposite ones. Add a sign that tells them apart."
                )
            if any(all(a[place] == way * b[place] for place in a.keys() & b.keys()) for way in (1, -1)):
                warnings.append(
                    Note(
                        f"No sign tells the shocks '{first}' and '{second}' apart, so each may mix both.",
                        "mixed_shocks",
                    )
                )
        return warnings + super()._warnings(frame)

    def stream(self, streams: Streams, unit: str, units: Sequence[str]) -> np.random.Generator:
        """Streams follow the sorted names, so the order in which units are listed changes no draw."""
        rng = streams("signs")
        return rng if len(units) == 1 else rng.spawn(len(units))[sorted(units).index(unit)]

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator, **options: Any) -> SignSvar:
        """`options` go to `sample_signs`."""
        design, shocks = self.design(frame), list(self.shocks)
        options = {"draws": self.draws, "steps": 1, "rotations": self.rotations} | options
        options["narrative"] = [event.episode(design) for event in self.narrative]
        sampled = sample_signs(design.fit, self.restrictions(design.variables), rng, **options)
        impulses = {shocks.index(s): (design.variables.index(name), 1.0) for s, name in self.scale_by.items()}
        exact = self._is_exact(len(design.variables))
        return SignSvar.of(design, sampled, impulses=impulses, exactly_identified=exact, **self.shown(design))

    def _is_exact(self, variables: int) -> bool:
        """Whether the shocks have n - 1, n - 2, ... zeros (Rubio-Ramirez, Waggoner and Zha 2010)."""
        zeros = [list(_by_horizon(signs).values()).count(0) for signs in self.shocks.values()]
        return all(count >= variables - rank for rank, count in enumerate(sorted(zeros, reverse=True), 1))

    def record(self, model: Svar, out: UnitRecord) -> None:

        assert isinstance(model, SignSvar)
        for shock, signs in self.shocks.items():
            size = self.size_of(model, model.identified.index(shock))
            imposed = (
                f"{name} {s.sign} (horizon {', '.join(map(str, s.horizons))})" for name, s in signs.items()
            )
            out.note(*(note for name, s in signs.items() for note in _gap_note(shock, name, s.horizons)))
            events = (event.words for event in self.narrative if event.shock == shock)
            out.note(f"The {shock} shock {size}. Imposed: {'; '.join([*imposed, *events])}.")
        sampled, effective = model.sampled, model.sampled.effective_draws
        out.numbers |= {"acceptance": sampled.acceptance, "effective_draws": effective}
        if self.narrative:
            out.numbers["narrative_share"] = sampled.narrative_share
            out.unit_note(
                f"Of the draws that meet the signs, {sampled.narrative_share:.1%} meet the narrative."
            )
        if round(effective) < _FEW_DRAWS:
            out.warn(
                Note(
                    f"There are only {effective:.0f} effective draws.",
                    "few_draws",
                    "Raise 'draws', or drop a sign.",
                )
            )
        if out.pooled:
            panel.require_spread(sampled)
        super().record(model, out)

    def keep(self, model: Svar, out: UnitRecord) -> None:
        super().keep(model, out)
        if self.dispersion:
            band = panel.ratio_band(model.draws.values(model.paths), model.weights, self.level)
            out.evidence["responses"] = np.array(astuple(band))

    def combine(self, evidence: Mapping[str, Arrays], out: UnitRecord) -> None:
        if not self.dispersion:
            super().combine(evidence, out)
            return
        combine(evidence, out, self.level, but=["responses"])
        variables, shocks = self.endogenous(list(out.frame.columns)), list(self.shocks)
        single = [Band(*arrays["responses"]) for arrays in evidence.values()]
        pooled = panel.pool_responses(single, self.dispersion, level=self.level)
        out.responses(shocks, variables, pooled.average)
        for at, unit in enumerate(evidence):
            out.responses(shocks, variables, pooled.units[at], unit=unit)
        out.note(f"Units vary around the pooled response with variance {self.dispersion:g} / (horizon + 1).")
        out.note(
            "Given that variance, units weigh by their precision at each horizon and count as independent, "
            "as in Canova and Pappa. The average then keeps their small-sample bias, and its band may be too "
            "narrow."
        )
        out.note("For multipliers and variance shares, that variance is estimated.", topic="decomposition")
        out.warn(*self._loose_dispersion(variables, np.array([band.estimate[0] for band in single])))

    def _loose_dispersion(self, variables: list[str], impacts: Array) -> list[Note]:
        """`impacts` are the units' own estimates, as (unit, variable, shock)."""
        assert self.dispersion is not None
        observed = impacts.var(axis=0, ddof=min(1, len(impacts) - 1)).max(axis=1)
        loose = {
            name: most
            for name, most in zip(variables, observed, strict=True)
            if _ROUNDING < most < self.dispersion / panel.LOOSE_DISPERSION
        }
        if not loose:
            return []
        return [
            Note(
                f"Pooling assumes that responses on impact have a variance of {self.dispersion:g} across "
                f"units, but their own estimates for {', '.join(loose)} have at most "
                f"{max(loose.values()):.1g}. That assumption ('dispersion') widens the pooled band.",
                "dispersion",
            )
        ]


def _by_horizon(signs: dict[str, Sign]) -> dict[tuple[str, int], int]:
    return {(name, horizon): _SIGNS[sign.sign] for name, sign in signs.items() for horizon in sign.horizons}
