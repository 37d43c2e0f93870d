"""The look that every method takes at its own result, so that no poor design leaves in silence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis._power import mean_power
from ..model._angles import as_visible, from_u, to_u
from ..model._bands import Bands
from ..model._checks import as_array, as_count, warn
from ..model._design import Design
from ..model._doubts import warn_of_stray_gain, warn_of_weak_gain
from ..model._geometry import spacing
from ..numerics._integrand import Samples
from ..numerics._regions import Interval
from ..numerics._types import Array

# sum(|w|**2) over the radiated power. It is 1 at half-wave spacing; above this, most of the excitation cancels.
SUPERDIRECTIVE = 20.0
MAX_NULLS = 1000


def as_nulls(nulls: Any, coords: str, elements: int) -> Array | None:
    """Null directions, as u."""
    if nulls is None:
        return None
    u = np.unique(to_u(as_visible(as_array(nulls, "nulls"), coords, "nulls"), coords))
    as_count(len(u), f"the number of nulls on {elements} elements", 0, min(elements - 1, MAX_NULLS))
    return u if len(u) else None


def are_mirrored(nulls: Array | None) -> bool:
    """Whether every null has its mirror image among them."""
    return nulls is None or np.allclose(np.sort(nulls), np.sort(-nulls), rtol=0, atol=1e-14)


def squared_errors(design: Design, samples: Samples) -> dict[str, float]:
    """The weighted mean of ``|F - D|**2``, and its ratio to that of ``|D|**2``, for samples without the element."""
    error = np.abs(design._field(samples.u) - samples.desired) ** 2
    if samples.parity and (design.element is not None or np.iscomplexobj(design.weights)):
        error = (error + np.abs(design._field(-samples.u) - samples.parity * samples.desired) ** 2) / 2
    total = float(np.sum(samples.weight * error))
    wanted = float(np.sum(samples.weight * np.abs(samples.desired) ** 2))
    return {"mse": total / float(samples.weight.sum()), "normalized_error": total / wanted}


def peak_in(design: Design, spans: Sequence[tuple[float, ...]]) -> tuple[float, float]:
    """The highest gain in some spans of u, to a few per cent, and its angle."""
    if not spans:
        return 0.0, np.nan
    u = np.concatenate([Interval(*span).grid(1 / (4 * design._extent() + 64)) for span in spans])
    gain = np.abs(design._field(u))
    return float(gain.max()), float(from_u(u[gain.argmax()], design.coords))


def warn_if_superdirective(design: Design, remedy: str) -> bool:
    step = spacing(design.positions)
    if step is not None and step >= 0.5:
        return False
    ratio = float(np.sum(np.abs(design.weights) ** 2)) / mean_power(design._with(element=None))
    if ratio > SUPERDIRECTIVE:
        warn(
            f"the weights are superdirective: sum(|w|**2) is {ratio:.3g} times the radiated power, so small "
            f"errors in them will ruin the pattern; {remedy}"
        )
    return ratio > SUPERDIRECTIVE


def review(
    design: Design, wanted: float, gaps: list[tuple[float, float]], remedy: str, bands: Bands | None = None
) -> bool:
    """Warn of the first thing, if any, that is wrong with a fit to a target whose largest magnitude is ``wanted``."""
    stray, angle = peak_in(design, gaps)
    stronger = "use a longer array, widen the beam or raise its weight, and check any nulls"
    return (
        (bands is not None and _warn_of_aliasing(design, bands))
        or warn_of_stray_gain(stray, wanted, f"at {angle:.4g}", f"specify that range too, or {remedy}")
        or warn_if_superdirective(design, remedy)
        or warn_of_weak_gain(peak_in(design, design._beams)[0], wanted, stronger)
    )


def _warn_of_aliasing(design: Design, bands: Bands) -> bool:
    """Beyond half-wave spacing the pattern repeats within visible space, and so must the target."""
    step = spacing(design.positions)
    if step is None or step <= 0.5 * (1 + 1e-9):
        return False
    u = bands.grid()
    for turns in (1, -1, 2, -2):
        here = u[np.abs(u + turns / step) <= 1]
        there = here + turns / step
        sign = (-1) ** (turns * (len(design) - 1) % 2)
        gains = [np.ones(len(here)) if design.element is None else design.element.at(it) for it in (here, there)]
        clash = np.abs(sign * bands.desired_at(here) * gains[1] - bands.desired_at(there) * gains[0])
        clash = np.nan_to_num(clash) > 0.5 * bands.largest() * np.maximum(*np.abs(gains))
        if clash.any():
            first, second = (float(from_u(it[clash][clash.sum() // 2], design.coords)) for it in (here, there))
            warn(
                f"at d = {step:g} the angles {first:.4g} and {second:.4g} alias, but the bands ask for different "
                "gains there; use a smaller or unequal spacing, or leave the grating lobe out of the bands"
            )
            return True
    return False
