"""Planar arrays made from linear designs."""

from __future__ import annotations

from itertools import product

import numpy as np
import scipy

from ...analysis._arguments import as_linear
from ...analysis.beam._line import beam_of
from ...arguments._checks import as_count, warn
from ...geometry._beams import Beams, patch, runs
from ...geometry._element import Element, pattern_of
from ...geometry._positions import grid_positions
from ...geometry._sphere import SPHERE
from ...model._aperture import ApertureDesign, CircularAperture
from ...model._base import revised
from ...model._design import Design, array_radiator_of, in_coords, new_design
from ...model._design_like import DesignLike
from ...numerics._fourier import fourier_sum
from ...numerics._types import Array

# Weights count as symmetric if they differ from their mirror image by less than this share of the largest.
SYMMETRY_TOLERANCE = 1e-9
# Two element patterns are compared in directions about this many radians apart.
COMPARISON_STEP = 0.1


def separable(design_x: DesignLike, design_y: DesignLike) -> Design:
    """Multiply two linear designs into a planar one, with the pattern ``F_x(u) * F_y(v)``.

    Parameters
    ----------
    design_x, design_y : Design or array_like
        The designs along x and along y. Bare weights are at half-wave spacing.

    Returns
    -------
    Design
        In the `coords` of `design_x`. ``weights.reshape(len(design_x), len(design_y))`` lays
        the weights out on the grid. It keeps a common element pattern that is known in every direction, such as
        one of `arrayfilt.elements`, as it stands: the element of `design_y` is not turned.

    Examples
    --------
    >>> import arrayfilt as af
    >>> round(float(af.metrics(af.separable(af.chebyshev(8, -30), af.chebyshev(8, -35))).sll_db), 2)
    -30.0
    """
    along_x = _as_row(design_x, "separable")
    along_y = _as_row(design_y, "separable")
    as_count(len(along_x) * len(along_y), "len(design_x) * len(design_y)")
    positions = np.stack(np.meshgrid(along_x.positions, along_y.positions, indexing="ij"), axis=-1).reshape(-1, 2)
    weights = np.outer(along_x.weights, along_y.weights).ravel()
    boxes = tuple(
        patch((left + right) / 2, (bottom + top) / 2, half_u=(right - left) / 2, half_v=(top - bottom) / 2)
        for (left, right), (bottom, top) in product(_beam_spans(along_x), _beam_spans(along_y))
    )
    element = _shared_element(along_x, along_y)
    return new_design("separable", weights, positions, along_x.coords, beams=boxes, element=element)


def ftrans2(design: DesignLike) -> Design:
    """Turn a linear design into a nearly round beam by McClellan's transformation.

    Parameters
    ----------
    design : Design or array_like
        An odd number of equally spaced elements with symmetric weights.

    Returns
    -------
    Design
        A square array whose cuts along x and y have the linear pattern. Every contour is one of
        ``cos(psi) = (1 + cos(psi_x)) * (1 + cos(psi_y)) / 2 - 1``, so the sidelobes keep their levels. It keeps an
        element pattern as `separable` does.

    Examples
    --------
    >>> import arrayfilt as af
    >>> len(af.ftrans2(af.chebyshev(9, -30)))
    81
    """
    row = _as_row(design, "ftrans2")
    n = len(row)
    step = array_radiator_of(row).array.isotropic().spacing
    if step is None or n % 2 == 0:
        found = f"{n} elements" if step or n == 1 else "unequal spacing"
        raise ValueError(
            f"design has {found}, and ftrans2 needs an odd count of 3 or more at equal spacing; "
            "design such an array, or use separable"
        )
    if np.abs(row.taps - row.taps[::-1]).max() > SYMMETRY_TOLERANCE * np.abs(row.taps).max():
        raise ValueError(
            "ftrans2 needs symmetric weights; if the design is steered, pass it unsteered and steer the result, "
            "and otherwise use separable"
        )
    positions = grid_positions(n, n, dx=step)
    weights = _transformed(row.taps).ravel()
    if np.isrealobj(row.weights):
        weights = weights.real
    rings = tuple(patch(0, 0, inner=max(start, 0), outer=stop) for start, stop in _beam_spans(row) if stop > 0)
    return new_design("ftrans2", weights, positions, row.coords, beams=rings, element=_kept_element(row, "ftrans2"))


def _transformed(taps: Array) -> Array:
    """The n x n weights, from the planar pattern at the n x n frequencies of a DFT.

    In half angles the transformation is ``cos(psi/2) = cos(psi_x/2) * cos(psi_y/2)``. J. H. McClellan, "The Design
    of Two-Dimensional Digital Filters by Transformations".
    """
    n = len(taps)
    half_angle_cosines = np.cos(np.pi * np.fft.fftfreq(n))
    psi_turns = np.arccos(np.outer(half_angle_cosines, half_angle_cosines)).ravel() / np.pi
    pattern = fourier_sum(np.arange(n) - n // 2.0, taps, psi_turns).reshape(n, n)
    return np.asarray(scipy.fft.fftshift(scipy.fft.ifft2(pattern)))


def _beam_spans(row: Design) -> Beams:
    """The beam of a linear design, from null to null."""
    beam = beam_of(row)
    if beam is None:  # the pattern is flat
        return ((-1.0, 1.0),)
    return runs(beam.profile.grid, beam.covers(beam.profile.grid))


def _as_row(design: DesignLike, call: str) -> Design:
    if isinstance(design, Design) and design.coords == "azimuth":
        design = _out_of_azimuth(design, call)
    row = as_linear(call, design, None, None, None, None)
    if not isinstance(row, Design):
        remedy = "pass design.sample(n)"
        if isinstance(row, ApertureDesign) and isinstance(row.aperture, CircularAperture):
            remedy = "its design.sample(n) is a planar array already"
        raise TypeError(f"{call} needs elements, and this is a continuous aperture; {remedy}")
    return row


def _out_of_azimuth(design: Design, call: str) -> Design:
    """The same weights as a design from broadside, with only an element pattern that is known there."""
    return in_coords(revised(design, element=_kept_element(design, call)), "broadside")


def _kept_element(row: Design, call: str) -> Element | None:
    if row.element is None:
        return None
    pattern = pattern_of(row.element)
    if pattern.is_common and pattern.is_known_everywhere:
        return row.element
    warn(
        f"{call} drops the element pattern, since a planar design needs one that is common to all elements and known "
        "in every direction; design without element, or with one such as elements.cosine()"
    )
    return None


def _shared_element(along_x: Design, along_y: Design) -> Element | None:
    """The element pattern of either design. A panel has only one."""
    first, second = _kept_element(along_x, "separable"), _kept_element(along_y, "separable")
    if first is None:
        return second
    if second is not None:
        directions = SPHERE.lattice(COMPARISON_STEP)
        if not np.allclose(pattern_of(first).field(SPHERE, directions), pattern_of(second).field(SPHERE, directions)):
            warn("the two designs have different element patterns, and that of design_x is kept; give both the same")
    return first
