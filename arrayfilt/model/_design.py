"""The result of every design call."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import MAX_ELEMENTS, as_choice, as_number, as_vector, warn
from ..geometry._angles import as_coords
from ..geometry._array import array_at
from ..geometry._beams import Beams, high_pass_beams
from ..geometry._disc import DISC, heading
from ..geometry._element import Element, ElementLike, as_element, cut_of
from ..geometry._line import LINE
from ..geometry._pointing import pointed
from ..geometry._positions import DEFAULT_SPACING, as_positions, position_columns, spacing
from ..geometry._ring import warn_if_azimuth_is_meant
from ..geometry._spaces import space_of
from ..geometry._steering import warn_of_new_lobe
from ..numerics._regions import near_top
from ..numerics._types import Array
from ._base import AnyDesign, BaseDesign, excitation_table, freeze, radiator_of, revised
from ._nulling import nulled
from ._quantize import quantized
from ._radiator import ArrayRadiator

if TYPE_CHECKING:
    import pandas as pd

# What a method offers against a lobe that its design hides in invisible space.
HIDDEN_LOBE_CURES = {"chebyshev": "pass dolph=True to chebyshev, since Dolph's design hides no lobe"}


class _NoTaps(AttributeError, ValueError):
    """Both, so that ``hasattr(design, "taps")`` works and so does catching bad input."""


def without_imaginary_rounding(weights: Array) -> Array:
    """The weights with a real dtype if their imaginary part is only rounding."""
    real = np.abs(weights.imag).max() <= 1e-13 * np.abs(weights).max()
    return np.ascontiguousarray(weights.real if real else weights)


def _warn_of_lost_positions(source: Design, positions: Array) -> None:
    """A design converts to its weights alone, which is easy to miss when it is wrapped to give it an element."""
    if source.positions.shape != positions.shape or not np.allclose(source.positions, positions):
        warn(
            "weights is a Design, whose own positions are replaced by a line at d=0.5; to keep them pass "
            "positions=design.positions, or for that line pass design.weights"
        )


def _angle_and_phi(pair: ArrayLike, phi: float | None, coords: str) -> tuple[float, float]:
    """The two arguments of `Design.steer`, from a direction in the form that a mask's beam has."""
    first, second = as_vector(pair, "angle").tolist()
    if phi is not None:
        raise TypeError(f"phi = {phi!r} is given beside the pair angle = ({first:g}, {second:g}); leave it out")
    if coords != "u":
        return first, second
    DISC.as_point((first, second), coords, "angle")  # refuses a pair that is not visible
    return float(np.hypot(first, second)), float(np.degrees(np.arctan2(second, first)))


class Design(BaseDesign):
    """Weights on element positions: an immutable record that goes straight into NumPy and SciPy.

    Parameters
    ----------
    weights : array_like
        One complex weight an element. The pattern is ``sum(w * exp(2j*pi*x*u))``.
    positions : array_like, optional
        Shape ``(N,)``, ``(N, 2)`` or ``(N, 3)``, in wavelengths. They are shifted so that their midpoint is 0.
    d : float
        Spacing in wavelengths, when there are no `positions`.
    coords : {"broadside", "axis", "u", "azimuth"}
        How calls on this design measure angles. With "azimuth", they see the pattern in the x-y plane.
    element : callable, DataFrame or one of `arrayfilt.elements`, optional
        The field pattern that all elements share, or one for each.

    Attributes
    ----------
    weights, positions : ndarray
        Read-only. The weights have a real dtype when they are real.
    coords, method : str
        The angle convention, and the call that made the design.
    spec : object
        The bands or mask asked for, or None. A cut has ``{"cut_phi": phi}``.
    element : object or None
        The element pattern.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.Design([1, 2, 1]).table()[["position", "amplitude"]]
             position  amplitude
    element
    0            -0.5        1.0
    1             0.0        2.0
    2             0.5        1.0
    """

    __module__ = "arrayfilt"
    weights: Array
    positions: Array

    def __init__(
        self,
        weights: ArrayLike,
        positions: ArrayLike | None = None,
        *,
        d: float = 0.5,
        coords: str = "broadside",
        element: ElementLike | None = None,
    ) -> None:
        w = as_vector(weights, "weights", real=False, most=MAX_ELEMENTS)
        if not w.any():
            raise ValueError("weights are all zero, so there is no pattern; excite at least one element")
        if np.isscalar(positions) or getattr(positions, "ndim", None) == 0:
            raise TypeError(f"positions = {positions!r} is one value; pass one for each element, or a spacing as d=")
        x = as_positions(len(w), d, "len(weights)") if positions is None else as_positions(positions, d, "positions")
        if len(x) != len(w):
            raise ValueError(f"positions has {len(x)} entries for {len(w)} weights; pass one for each weight")
        if isinstance(weights, Design) and positions is None and d == DEFAULT_SPACING:
            _warn_of_lost_positions(weights, x)
        state = {
            "weights": w,
            "positions": x,
            "coords": as_coords(coords),
            "element": as_element(element, coords, x),
            "method": "given",
            "spec": None,
            "_info": {},
            "_beams": (),
        }
        freeze(self, state)

    def __setstate__(self, state: dict[str, Any]) -> None:
        freeze(self, state)
        freeze(self, state | {"_beams": restored_beams(self)})

    @property
    def taps(self) -> Array:
        """The FIR filter of a uniform array: its response at ``f = 2*d*u`` is the pattern at ``u``."""
        if len(self) > 1 and spacing(self.positions) is None:
            raise _NoTaps("taps exist only for equally spaced line arrays; use weights and positions")
        return self.weights[np.argsort(self.positions)[::-1]] if len(self) > 1 else self.weights.copy()

    def table(self) -> pd.DataFrame:
        """Return one row an element: its position (or x, y and any z) and its weight in three forms.

        Examples
        --------
        >>> import arrayfilt as af
        >>> list(af.Design([1, 1j]).table())
        ['position', 'amplitude', 'amplitude_db', 'phase_deg', 'real', 'imag']
        """
        return excitation_table(position_columns(self.positions), self.weights, "element")

    def steer(self, angle: float | tuple[float, float], phi: float | None = None) -> Design:
        """Change the phases so that the beam points in a direction. The result has no `info`, mask or bands.

        On a line or in a plane this adds the phase ramp that moves broadside to the direction. In azimuth and in
        three dimensions, a design that has a beam is moved from that beam, and a taper gets the phases that point
        it. Where the elements' patterns differ, each one's own phase is undone too.

        Parameters
        ----------
        angle : float or (float, float)
            The direction, in the design's `coords`. For a planar or three-dimensional array, theta, unless
            `coords` is "azimuth". Such an array also takes the pair ``(theta, phi)``, or ``(u, v)`` when `coords`
            is "u".
        phi : float, optional
            Beside theta, degrees from the x axis. Default 0.

        Warns
        -----
        DesignWarning
            If a lobe comes from invisible space into view, and reaches half power or passes the sidelobes by
            3 dB. A grating lobe counts from half power only. Where no ramp slides the pattern, if the beam misses
            the direction or the sidelobes rise by 3 dB. On a ring, if `angle` is read as a theta with no `phi`.

        Examples
        --------
        >>> import arrayfilt as af
        >>> round(float(af.metrics(af.Design([1] * 8).steer(20)).peak_deg), 6)
        20.0
        """
        array = self._radiator().array
        if np.shape(angle) == (2,) and array.space.dimension == 2:
            angle, phi = _angle_and_phi(angle, phi, self.coords)
        angle = as_number(angle, "angle")
        point = array.space.as_steering(angle, phi, self.coords)
        if phi is None:
            warn_if_azimuth_is_meant(self.positions, self.coords, angle, "angle")
        if array.space.slides and array.has_common_element:
            warn_of_new_lobe(array, self.weights, point, angle, self.coords, HIDDEN_LOBE_CURES.get(self.method))
            weights = self.weights * np.exp(-2j * np.pi * array.path_turns(point))
            beams = array.space.steered_beams(self._beams, point)
        else:
            weights, beams = pointed(array, self.weights, self._beams, point, self.coords)
        # A cut stays a cut, whose directivity is not that of a line.
        spec = self.spec if is_cut(self) else None
        return revised(self, weights=without_imaginary_rounding(weights), spec=spec, info={}, beams=beams)

    def null(self, angles: ArrayLike) -> Design:
        """Put exact nulls in some directions, by the least change of the weights. The result has no `info`.

        Parameters
        ----------
        angles : float or array_like
            The directions, in the design's `coords`. For a planar or three-dimensional array, pairs ``(theta, phi)``,
            unless `coords` is "azimuth". Nothing is mirrored. Pass all nulls at once, because a second call fills
            those of the first.

        Warns
        -----
        DesignWarning
            If a null lies inside the main beam, or the nulls lower the beam's peak by more than 3 dB.

        Notes
        -----
        The new weights are the orthogonal projection of the old ones on those that have the nulls, so
        ``sum(abs(new - old)**2)`` is least. They are not rescaled.

        Examples
        --------
        >>> import arrayfilt as af
        >>> design = af.chebyshev(16, -30).null([25, 40])
        >>> bool(abs(af.freqz(design, [25, 40])[1]).max() < 1e-12)
        True
        """
        weights = nulled(self._radiator(), angles)
        return revised(self, weights=without_imaginary_rounding(weights), info={})

    def normalize(self, by: str = "max") -> Design:
        """Rescale the weights by a positive number. The result has no `info`.

        Parameters
        ----------
        by : {"max", "sum", "power", "peak"}
            What becomes 1: the largest amplitude, the sum of amplitudes, the sum of their squares, or the
            peak of the pattern. With ``coords="azimuth"``, that is the peak in the x-y plane.

        Examples
        --------
        >>> import arrayfilt as af
        >>> af.Design([1, 2, 1]).normalize("sum").weights
        array([0.25, 0.5 , 0.25])
        """
        size = np.abs(self.weights)
        if as_choice(by, "by", ("max", "sum", "power", "peak")) == "max":
            scale = size.max()
        elif by == "sum":
            scale = size.sum()
        elif by == "power":
            scale = size.max() * np.linalg.norm(size / size.max())  # scaled so that the squares cannot overflow
        else:
            scale = self._peak()
        if scale < 1e-14 * size.max():
            raise ValueError('the pattern is zero everywhere, so it has no peak; pass by="max"')
        return revised(self, weights=self.weights / scale, info={})

    def _peak(self) -> float:
        radiator = self._radiator()
        length = radiator.array.searchable_length(remedy='pass by="sum", which is the peak of a beam formed in phase')
        _, heights = radiator.space.peaks(lambda points: np.abs(radiator.field(points)), length, near_top)
        return float(heights.max())

    def quantize(
        self, phase_bits: int | None = None, step_db: float | None = None, *, reference: int | str | None = None
    ) -> Design:
        """Round the weights to what the hardware can set. The result has no `info`.

        Parameters
        ----------
        phase_bits : int, optional
            Phases become multiples of ``360 / 2**phase_bits`` degrees.
        step_db : float, optional
            Amplitudes become whole steps below the largest one.
        reference : int or "best", optional
            A phase common to all elements leaves the beam alone, but changes how they round. An index gives
            that element the phase 0 before rounding. "best" takes the common phase with the least squared
            error in the weights. Default: the phases are rounded as they stand.

        Notes
        -----
        A phase or an amplitude halfway between two states goes to the higher one.

        Examples
        --------
        >>> import arrayfilt as af
        >>> af.Design([1, 0.1 + 0.9j]).quantize(phase_bits=2).table().phase_deg.tolist()
        [0.0, 90.0]
        >>> af.Design([1] * 3).steer(30).quantize(phase_bits=2, reference=0).table().phase_deg.abs().tolist()
        [0.0, 90.0, 180.0]
        """
        weights = quantized(self.weights, phase_bits, step_db, reference)
        return revised(self, weights=without_imaginary_rounding(weights), info={})

    def cut(self, phi: float = 0.0) -> Design:
        """Return the linear `Design` whose pattern is that of this planar one in a plane through broadside.

        Parameters
        ----------
        phi : float
            The plane, in degrees from the x axis.

        Returns
        -------
        Design
            It keeps the element pattern, and its `spec` is ``{"cut_phi": phi}``. The cut of a design in azimuth has
            its angles from broadside.

        Examples
        --------
        >>> import arrayfilt as af
        >>> af.Design([1] * 4, af.grid_positions(2, 2)).cut(0).positions
        array([-0.25, -0.25,  0.25,  0.25])
        """
        layout = space_of(self.positions)
        if layout == LINE:
            raise ValueError("cut takes a planar design, and this one is linear; use it as it is")
        if layout != DISC:
            raise ValueError(
                "cut takes a planar design, and no line has the pattern of this three-dimensional one; for a plane "
                'through the z axis use freqz3(design, theta, phi), and for the x-y plane pass coords="azimuth" to '
                "pattern, metrics or plot"
            )
        # A cut passes through broadside, so its angles are no azimuths.
        planar = in_coords(self, "broadside") if self.coords == "azimuth" else self
        along = heading(phi)
        return revised(
            planar,
            positions=as_positions(self.positions @ along, 0.5),
            element=None if self.element is None else cut_of(self.element, phi),
            spec={"cut_phi": float(phi)},
            info={},
            beams=DISC.cut_beams(radiator_of(planar).beams, along),
        )

    def _radiator(self) -> ArrayRadiator:
        array = array_at(self.positions, self.element, self.coords)
        return ArrayRadiator(array, self.weights, self.coords, self._beams)

    def _heading(self) -> str:
        return f"Design by {self.method}, {len(self)} elements, coords={self.coords!r}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        # A copy by default: some SciPy routines refuse read-only input.
        return np.array(self.weights, dtype=dtype, copy=copy is not False)

    def __len__(self) -> int:
        return len(self.weights)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.weights)

    def __getitem__(self, index: Any) -> Any:
        return self.weights[index]


def array_radiator_of(design: Design) -> ArrayRadiator:
    """As `radiator_of`, typed for a design that is known to have elements."""
    return design._radiator()


def is_cut(design: BaseDesign) -> bool:
    """Whether a linear design stands for one plane of a planar one."""
    return isinstance(design.spec, Mapping) and "cut_phi" in design.spec


def restored_beams(design: Design) -> Beams:
    """The beams of a saved design. Files and pickles of version 1 may hold a filter without them."""
    beams = radiator_of(design).beams
    if design.method == "from_taps" and not beams:
        return _filter_beams(design)
    return beams


def _filter_beams(design: Design) -> Beams:
    """The beams of a high-pass filter. They are spans of u, which mean nothing in azimuth."""
    if design.coords == "azimuth":
        return ()
    return high_pass_beams(design.weights, spacing(design.positions))


def new_design(
    method: str,
    weights: Array,
    positions: Array,
    coords: str,
    *,
    spec: Any = None,
    info: Mapping[str, Any] | None = None,
    beams: Beams = (),
    element: Element | None = None,
) -> Design:
    """The `Design` that a method returns."""
    if not np.isfinite(weights).all() or not weights.any():
        raise ValueError(
            f"{method} finds no beam: the array cannot respond where the target is non-zero; "
            "add elements, widen the beam, or ask for fewer nulls"
        )
    design = Design(without_imaginary_rounding(weights), positions, coords=coords)
    return revised(design, method=method, spec=spec, element=element, info=info or {}, beams=beams)


def from_taps(h: ArrayLike, *, d: float = 0.5, coords: str = "broadside", element: ElementLike | None = None) -> Design:
    """View an FIR filter as a uniform array.

    Parameters
    ----------
    h : array_like
        The taps, from `scipy.signal` or anywhere else.
    d : float
        Element spacing in wavelengths.
    coords : {"broadside", "axis", "u", "azimuth"}
        How calls on the design measure angles. The array lies along x, so in azimuth ``u = cos(angle)``.
    element : callable, DataFrame or one of `arrayfilt.elements`, optional
        An element's field pattern.

    Returns
    -------
    Design
        Its `taps` are `h`, so its pattern at ``u`` is the filter's response at ``f = 2*d*u``.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.from_taps([1, 2, 3]).weights
    array([3., 2., 1.])
    """
    taps = as_vector(h, "h", real=False, most=MAX_ELEMENTS)
    design = Design(taps[::-1], d=d, coords=coords, element=element)
    return revised(design, method="from_taps", beams=_filter_beams(design))


def in_coords(design: AnyDesign, coords: str) -> AnyDesign:
    """The design with its angles in ``coords``. Its beams are points of one space, so they stay behind in that."""
    if (coords == "azimuth") == (design.coords == "azimuth"):
        return revised(design, coords=coords)
    return revised(design, coords=coords, beams=())
