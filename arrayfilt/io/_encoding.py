"""The values in a design's record as JSON, and back. What JSON lacks is an object with a "type"."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_array, as_vector, quoted, warn
from ..geometry._angles import as_coords
from ..geometry._curve import Curve, Lookup
from ..geometry._sphere import SPHERE
from ..geometry.patterns._custom import Custom
from ..geometry.patterns._sphere_table import SphereTable
from ..model._bands import Band, Bands
from ..model._mask import Mask, mask_from_file
from ..numerics._types import Array
from ._kinds import KINDS, NAMES

# The samples of a function of two angles are compared with it at directions this many radians apart.
TRIAL_STEP = 0.02
# They may miss it by this share of its peak, which is -60 dB.
SAMPLING_ERROR = 1e-3


def complex_from_parts(real: ArrayLike, imag: ArrayLike) -> Array:
    """Complex values with every bit of both parts, signed zeros too."""
    real, imag = as_array(real, "real"), as_array(imag, "imag")
    if real.shape != imag.shape:
        raise ValueError(f"there are {real.size} real parts and {imag.size} imaginary ones; save the design again")
    values = real.astype(complex)
    values.imag = imag
    return values


def to_plain(value: Any) -> Any:
    """A value as the lists, dicts, text and numbers that JSON can hold. A callable becomes its samples."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray | complex):
        return _plain_array(np.asarray(value))
    if isinstance(value, float) and not math.isfinite(value):
        return _typed("float", value=str(value))
    if isinstance(value, Custom):
        value = _samples_of(value)
    if type(value) in NAMES:
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return _typed(NAMES[type(value)], **fields)
    if isinstance(value, Curve):
        table = value.tabulated()
        return _typed(
            "curve", coords=value.coords, span=value.span, angles=table.knots, values=table.values, spline=table.spline
        )
    if isinstance(value, Mask):
        return _typed("mask", rows=value.rows, beam=value.beam, coords=value.coords)
    if isinstance(value, Bands):
        return _typed("bands", rows=value.rows, coords=value.coords, parity=value.parity, measure=value.measure)
    if isinstance(value, Mapping):
        return plain_fields(value)
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    if isinstance(value, str | int | float | None):
        return value
    warn(f"a file cannot hold {summary(value)}, so only this description of it is saved; to keep it, use pickle")
    return summary(value)


def _samples_of(element: Custom) -> SphereTable:
    table = element.tabulated()
    directions = SPHERE.lattice(TRIAL_STEP)
    field = element.toward(directions)
    error, peak = np.abs(table.toward(directions) - field).max(), np.abs(field).max()
    if error > SAMPLING_ERROR * peak:
        warn(
            f"a file keeps the element's function as samples, which miss it by up to {error / peak:.1%} of its peak; "
            "to restore it after loading, pass it again as element="
        )
    return table


def summary(value: Any) -> str:
    return repr(value).partition("\n")[0]


def fits_version_1(plain: Any) -> bool:
    """Whether a reader of version 1 understands a value from `to_plain`."""
    if isinstance(plain, list):
        return all(map(fits_version_1, plain))
    if not isinstance(plain, dict) or plain.get("type") == "array":
        return True
    if plain.get("type") in KINDS or plain.get("coords") == "azimuth":
        return False
    return all(map(fits_version_1, plain.values()))


def plain_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {str(key): to_plain(item) for key, item in fields.items()}


def _typed(kind: str, **fields: Any) -> dict[str, Any]:
    return {"type": kind} | plain_fields(fields)


def _plain_array(array: Array) -> dict[str, Any]:
    plain: dict[str, Any] = {"type": "array", "real": array.real.tolist()}
    if np.iscomplexobj(array):
        plain["imag"] = array.imag.tolist()
    if array.dtype.kind in "iu":
        plain["whole"] = True
    return plain


def from_plain(value: Any) -> Any:
    """The inverse of `to_plain`. Lists come back as tuples."""
    if isinstance(value, list):
        return tuple(map(from_plain, value))
    if not isinstance(value, dict):
        return value
    kind = value.get("type")
    if kind == "array":
        return _restored_array(value)[()]  # the empty index turns an array with no axes into a number
    fields = {key: from_plain(item) for key, item in value.items()}
    if kind is None:
        return fields
    if kind == "float":
        return float(fields["value"])
    if kind == "curve":
        return _restored_curve(fields)
    if kind == "mask":
        return mask_from_file(fields["rows"], fields["beam"], fields["coords"])
    if kind == "bands":
        rows = tuple(Band(*row) for row in fields["rows"])
        return Bands(rows, as_coords(fields["coords"]), fields["parity"], fields["measure"])
    if kind in KINDS:
        cls, build = KINDS[kind]
        return build(*(fields[field.name] for field in dataclasses.fields(cls)))
    raise ValueError(f"the record has a value of type {quoted(kind)}, which is not known; upgrade arrayfilt")


def _restored_array(fields: dict[str, Any]) -> Array:
    if "imag" in fields:
        return complex_from_parts(fields["real"], fields["imag"])
    values = as_array(fields["real"], "real")
    if fields.get("whole"):  # such as indices
        return values.astype(int)
    return values


def _restored_curve(fields: dict[str, Any]) -> Curve:
    angles = as_vector(fields["angles"], "angles")
    values = as_vector(fields["values"], "values", real=False)
    table = Lookup(angles, values, bool(fields["spline"]))
    if len(angles) != len(values) or (np.diff(angles) <= 0).any():
        raise ValueError("a sampled curve is damaged; save the design again")
    return Curve(table, as_coords(fields["coords"]), "curve", (float(fields["span"][0]), float(fields["span"][1])))
