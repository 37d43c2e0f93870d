"""The base of the two kinds of result, `Design` and `ApertureDesign`."""

import html
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..numerics._types import Array, to_db
from ._beams import Spans
from ._curve import Curve

if TYPE_CHECKING:
    import pandas as pd


class Radiator:
    """What `Design` and `ApertureDesign` share: an immutable record with a pattern."""

    coords: str
    method: str
    spec: Any
    element: Curve | None
    _info: dict[str, Any]
    _beams: Spans

    @property
    def info(self) -> Mapping[str, Any]:
        """The figures that the method reports, read-only."""
        return MappingProxyType(self._info)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable; make a new one in place of setting {name}")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in (*state.values(), *state.get("_info", {}).values()):
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(state)

    def _with(self, **changes: Any) -> Self:
        other = object.__new__(type(self))
        other.__setstate__(self.__dict__ | changes)
        return other

    def _field(self, u: Array, ratio: float = 1.0) -> Array:
        """The total pattern at ``u``, at ``ratio`` times the design frequency."""
        raise NotImplementedError

    def _extent(self) -> float:
        raise NotImplementedError

    def _heading(self) -> str:
        raise NotImplementedError

    def table(self) -> "pd.DataFrame":
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{self._heading()}\n{self.table()!r}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._heading())}</p>{self.table().to_html(max_rows=60)}"


def excitation_table(places: dict[str, Array], weights: Array, index: str) -> "pd.DataFrame":
    import pandas as pd

    columns = {
        "amplitude": np.abs(weights),
        "amplitude_db": to_db(weights),
        "phase_deg": np.angle(weights + 0j, deg=True),
        "real": weights.real,
        "imag": weights.imag,
    }
    return pd.DataFrame(places | columns).rename_axis(index)
