"""Where the variables of a .mat file put the elements: their positions, or their spacing."""

from ...arguments._checks import as_array, warn
from ...geometry._positions import in_wavelengths
from ...numerics._types import Array
from .._placement import AXES, AXIS_NAMES, POSITION_NAMES, positions_from_axes
from .._source import DesignOptions
from ..tables._headings import as_heading
from ..tables._units import METRES

SPACING_NAMES = ("d", "spacing", "pitch")

# The numeric variables, by name.
Variables = dict[str, Array]


def is_position_name(name: str) -> bool:
    return _axis_of(name) is not None or as_heading(name).name in POSITION_NAMES


def position_variables(numeric: Variables, count: int) -> list[str]:
    """The variables that can place ``count`` elements: one that holds every coordinate, or one for each axis."""
    fitting = [name for name, array in numeric.items() if is_position_name(name) and count in array.shape]
    whole = [name for name in fitting if _axis_of(name) is None]
    if "positions" in whole:
        whole = ["positions"]
    names = whole + [name for name in fitting if _axis_of(name) is not None]
    if whole:
        # A list of positions stands for x, so it may have a y or a z beside it.
        is_list = numeric[whole[0]].size == count
        names = whole + [name for name in names if is_list and _axis_of(name) in ("y", "z")]
    axes = [_axis_of(name) or "x" for name in names]
    if len(set(axes)) < len(axes):
        raise ValueError(f"the variables {', '.join(names)} give the positions more than once; save only one set")
    return names


def placed_positions(numeric: Variables, names: list[str], count: int, options: DesignOptions) -> Array:
    """The positions in wavelengths, from the `position_variables`."""
    axes = {}
    for name in names:
        values = _in_wavelengths(name, numeric[name], options)
        if values.size == count:
            axes[_axis_of(name) or "x"] = values.ravel()
        elif len(names) == 1:
            axes = dict(zip(AXES, _coordinates(name, values, count, options), strict=False))
        else:
            raise ValueError(f"{name} has the shape {values.shape}; save one value for each of the {count} weights")
    return positions_from_axes({axis: axes[axis] for axis in AXES if axis in axes}, options.keeps_axes)


def spacing_variable(numeric: Variables) -> str | None:
    names = (name for name, array in numeric.items() if array.size == 1 and as_heading(name).name in SPACING_NAMES)
    # A capital D is more often a diameter or a directivity.
    return next((name for name in names if name != "D"), None)


def read_spacing(numeric: Variables, name: str, options: DesignOptions) -> float:
    return float(_in_wavelengths(name, numeric[name], options).item())


def _axis_of(name: str) -> str | None:
    bare_name = as_heading(name).name
    return next((axis for axis in AXES if bare_name in AXIS_NAMES[axis]), None)


def _coordinates(name: str, matrix: Array, count: int, options: DesignOptions) -> Array:
    """A matrix of positions with a row for each coordinate. MATLAB's toolboxes store it either way round."""
    if matrix.ndim > 2 or matrix.size > len(AXES) * count:
        raise ValueError(f"{name} has the shape {matrix.shape}; save 1 to 3 coordinates for each of {count} weights")
    if matrix.shape == (len(AXES), len(AXES)) and not options.is_from_save:
        warn(f"{name} is square, and was read with a row for each element; to leave no doubt, save x, y and z apart")
    if len(matrix) == count:
        return matrix.T
    return matrix


def _in_wavelengths(name: str, array: Array, options: DesignOptions) -> Array:
    """A length, whose unit is the end of its name, as in ``x_mm``."""
    values = as_array(array, name)
    unit = as_heading(name).unit
    if not unit and options.frequency is not None:
        raise ValueError(
            f"{name} has no unit for frequency= to convert; save it under a name such as {name}_m or {name}_mm, "
            "or leave frequency out"
        )
    if unit in ("", "lambda"):
        if unit:
            options.warn_of_unused("frequency")
        return values
    if unit not in METRES:
        raise ValueError(f"{name} is in {unit}, which is not a length; save it in wavelengths, {', '.join(METRES)}")
    if options.frequency is None:
        raise ValueError(f"{name} is in {unit}; pass frequency= in hertz to turn it into wavelengths")
    return in_wavelengths(values * METRES[unit], options.frequency, options.speed)
