"""The directions of a planar array: the disc ``u**2 + v**2 <= 1`` of direction cosines along x and y."""

import math
from dataclasses import dataclass

import numpy as np

from ..arguments._checks import as_number
from ..numerics._quadrature import gauss_in_angle
from ..numerics._regions import Region, Ring
from ..numerics._types import Array
from ._angles import as_direction, from_u, to_u
from ._beams import Beams, in_patches, patch, runs
from ._space import Direction, Surface
from .shapes._region import ShapeRegion
from .shapes._shapes import FRONT, Shape

# Samples of u along a cut, among which the edges of its beams are found.
CUT_POINTS = 20_001


@dataclass(frozen=True)
class Disc(Surface):
    """Points have the shape (M, 2). They are the directions in front of the array, on the side of +z."""

    adjective = "planar"
    slides = True
    numbers_in_a_beam = 6
    # A search of the disc needs (16 * diameter)**2 points.
    longest_search = 300

    def vectors(self, points: Array) -> Array:
        height = np.sqrt(np.maximum(1 - np.sum(points**2, axis=-1, keepdims=True), 0))
        return np.concatenate([points, height], axis=-1)

    def points_of(self, vectors: Array) -> Array:
        return vectors[..., :2]

    def is_visible(self, points: Array) -> Array:
        return np.asarray(np.sum(points**2, axis=-1) < 1)

    def mesh(self, step: float) -> Array:
        count = math.ceil(1 / step)
        axis = np.arange(-count, count + 1) / count
        return np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)

    def lattice(self, step: float) -> Array:
        return self.mesh(step).reshape(-1, 2)

    def nearby(self, points: Array, offsets: Array) -> Array:
        return np.asarray(points[:, None] + offsets)

    def density(self, vectors: Array) -> Array:
        return vectors[:, 2]

    @property
    def visible(self) -> Ring:
        return Ring()

    @property
    def broadside(self) -> Array:
        return np.zeros((1, 2))

    def sphere_rule(self, length: float, kinks: Array | None = None) -> tuple[Array, Array]:
        theta, weight = gauss_in_angle(np.array([0, np.pi / 2]), length)
        # Round a circle the pattern is a Fourier series, for which equal steps are exact.
        phase = 2 * np.pi * length
        count = int(phase + 10 * phase ** (1 / 3)) + 8
        points = np.outer(np.sin(theta), np.exp(2j * np.pi * np.arange(count) / count)).ravel()
        return np.column_stack([points.real, points.imag]), np.repeat(weight * np.sin(theta) / count, count)

    def as_point(self, direction: Direction, coords: str, name: str) -> Array:
        if not isinstance(direction, tuple):
            return np.array([[as_direction(direction, coords, name), 0.0]])
        if coords == "u":
            if np.hypot(*direction) > 1:
                raise ValueError(f"{name} = {direction} is not visible; keep u**2 + v**2 within 1")
            return np.array([direction])
        sine, phi = as_direction(direction[0], coords, name), np.radians(direction[1])
        return np.array([[sine * np.cos(phi), sine * np.sin(phi)]])

    def as_steering(self, angle: float, phi: float | None, coords: str) -> Array:
        sine = as_direction(angle, coords, "angle", owner="design")
        return np.array([sine * heading(0 if phi is None else phi)])

    def describe(self, point: Array, coords: str, digits: int = 4) -> str:
        u, v = point[0]
        return f"u = {u:.2f}, v = {v:.2f}"

    def row_region(self, start: float, stop: float, coords: str, aim: Array | None, name: str) -> Ring:
        """A ring round the beam. One that ends at endfire runs on to the rim of the disc."""
        inner, outer = sorted(to_u(np.array([start, stop]), coords).tolist())
        if inner < 0:
            raise ValueError(
                f"{name} has a negative radius; on a planar array give one side only, or for angles round the x-y "
                'plane give the mask coords="azimuth"'
            )
        u, v = (self.broadside if aim is None else aim)[0].tolist()
        if outer == 1:
            outer = 1 + float(np.hypot(u, v))
        return Ring(inner, outer, (u, v))

    def row_angles(self, region: Region, points: Array, coords: str) -> Array:
        assert isinstance(region, Ring)
        return from_u(region.radius(points), coords)

    def shape_region(self, shape: Shape, name: str) -> ShapeRegion:
        region = ShapeRegion(shape & FRONT, self)
        if region.is_empty:
            raise ValueError(
                f"{name} = {shape!r} holds no direction in front of the planar array, where theta is below 90; "
                'move it there, or use coords="azimuth" for the plane of the array itself'
            )
        return region

    def beams_of(self, aim: Array | None, passbands: list[Region]) -> Beams:
        u, v = (self.broadside if aim is None else aim)[0]
        # Rings lie round broadside if there is no beam. Regions may lie anywhere.
        has_centre = aim is not None or any(isinstance(region, Ring) for region in passbands)
        patches = [patch(u, v)] if has_centre else []
        for region in passbands:
            if isinstance(region, ShapeRegion):
                centres, radii = region.inscribed_circles()
                patches += [patch(at[0], at[1], outer=radius) for at, radius in zip(centres, radii, strict=True)]
            else:
                patches.append(patch(u, v, inner=region.start, outer=region.stop))
        return tuple(patches)

    def steered_beams(self, beams: Beams, point: Array) -> Beams:
        shift_u, shift_v = point[0].tolist()
        return tuple((u + shift_u, v + shift_v, *shape) for u, v, *shape in beams or [patch(0, 0)])

    def in_beams(self, beams: Beams, points: Array) -> Array:
        return in_patches(beams, points)

    def cut_beams(self, beams: Beams, along: Array) -> Beams:
        """The beams of the cut through broadside in the direction ``along``, as spans of u."""
        u = np.linspace(-1, 1, CUT_POINTS)
        crossed = runs(u, in_patches(beams, np.outer(u, along)))
        if crossed:
            return crossed
        # A cut that misses the beams has its own where it passes nearest to them.
        nearest = [float(along @ beam[:2]) for beam in beams]
        return tuple((place, place) for place in nearest)


def heading(phi: float) -> Array:
    """The unit vector at ``phi`` degrees from the x axis, exact along the axes."""
    angle = np.radians(as_number(phi, "phi"))
    decimals = 16 if phi % 90 else 0
    return np.round([np.cos(angle), np.sin(angle)], decimals)


DISC = Disc()
