"""MATLAB's .mat files: which of their variables are the weights and the positions, or the taps."""

import io
import json
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from ...arguments._checks import as_choice, warn
from ...model._beamformer import Beamformer
from ...model._design import Design
from ...numerics._types import Array
from .._beamformer import beamformer_record, beamformer_variables, from_variables, is_beamformer_record
from .._other_readers import POSITIONS
from .._record import RECORD_NAME, check_version, parse_json, to_record, with_record
from .._source import DesignOptions, Source
from .._taps import Subject, design_from_taps, subject_of
from ._mat_geometry import (
    Variables,
    is_position_name,
    placed_positions,
    position_variables,
    read_spacing,
    spacing_variable,
)
from ._mat_variables import plain_variables, undecoded_names

WEIGHTS = ("weights", "weight", "w")
RECURSIVE_FILTER_PARTS = ("den", "a", "sos")


def is_mat(source: Source) -> bool:
    return source.suffix == ".mat" or source.content.startswith(b"MATLAB 5.0 MAT")


def read_mat_design(source: Source, options: DesignOptions) -> Design | Beamformer:
    variables = plain_variables(source.content)
    if RECORD_NAME in variables and "weights" in variables and options.variable in (None, "weights"):
        record = _record(variables)
        if is_beamformer_record(record):
            return from_variables(variables, record, options)
    numeric = {name: array for name, array in variables.items() if array.dtype.kind in "iufc" and array.size}
    name = _chosen_variable(numeric, options.variable)
    others = {other: array for other, array in numeric.items() if other != name}
    if RECORD_NAME in variables and name == "weights":
        design, used = _saved_design(numeric[name], others, _record(variables), options)
    else:
        design, used = _design(name, numeric[name], others, options)

    left_out = [other for other in (*variables, *undecoded_names(source.content)) if other not in (name, *used)]
    if options.variable is not None:
        left_out = [other for other in left_out if other in others and _may_belong(other, others[other], name, design)]
    _warn_of_left_out([other for other in left_out if other != RECORD_NAME], name, options)
    return design


def _saved_design(
    weights: Array, others: Variables, record: dict[str, Any], options: DesignOptions
) -> tuple[Design, list[str]]:
    """As `_design`, for a file that `save` wrote. Its positions are in wavelengths."""
    options.warn_of_unused("frequency")
    check_version(record)
    design, used = _design("weights", weights, others, replace(options, frequency=None, is_from_save=True))
    design = with_record(design, record)
    if "taps" in others and np.array_equal(others["taps"].ravel(), getattr(design, "taps", [])):
        used.append("taps")
    return design, used


def _record(variables: Variables) -> Any:
    return parse_json("".join(map(str, variables[RECORD_NAME])))


def _design_variables(design: Design) -> dict[str, Any]:
    variables = {"weights": design.weights, "positions": design.positions, RECORD_NAME: json.dumps(to_record(design))}
    if hasattr(design, "taps"):
        variables["taps"] = design.taps[None]  # a row, as MATLAB's own taps are
    return variables


def write_mat(design: Design | Beamformer) -> bytes:
    if isinstance(design, Beamformer):
        variables = beamformer_variables(design) | {RECORD_NAME: json.dumps(beamformer_record(design))}
    else:
        variables = _design_variables(design)
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, variables, oned_as="column")
    return buffer.getvalue()


def _design(name: str, values: Array, others: Variables, options: DesignOptions) -> tuple[Design, list[str]]:
    """The design that the variable ``name`` holds, and which of the other variables it uses."""
    says_taps = subject_of(name) is Subject.TAPS
    says_weights = name.lower() in WEIGHTS or subject_of(name) is Subject.WEIGHTS
    is_complex = bool(np.imag(values).any())
    placing = position_variables(others, max(values.shape))
    if placing and not says_taps:
        options.warn_of_unused("amplitude_unit", "phase_unit")
        return Design(values, placed_positions(others, placing, max(values.shape), options)), placing

    named_as_positions = ", ".join(filter(is_position_name, others))
    if named_as_positions and not placing and (says_weights or is_complex) and not says_taps:
        raise ValueError(
            f"{named_as_positions} cannot place the {values.size} weights of {name}; "
            "save one position for each weight, or none"
        )
    if placing and is_complex and options.variable is None:
        raise ValueError(
            f"{name} may be FIR taps, or weights on the positions {', '.join(placing)}, which would mirror the beam; "
            f'save it under the name weights, or pass variable="{name}" for taps'
        )

    used = []
    spacing = spacing_variable(others)
    if spacing is not None:
        used.append(spacing)
        if options.d is None:
            options = replace(options, d=read_spacing(others, spacing, options), frequency=None)
    if says_weights:
        options.warn_of_unused("frequency", "amplitude_unit", "phase_unit")
        return Design(values, d=options.spacing), used
    if is_complex and not says_taps:
        warn(
            f"{name} was read as FIR taps, whose beam is the mirror image of that of the same weights; "
            "save it under the name taps or weights"
        )
    return design_from_taps(values, options), used


def _may_belong(other: str, array: Array, name: str, design: Design) -> bool:
    """Whether a variable may describe the same elements as the one that the caller chose."""
    if is_position_name(other):
        return True
    if subject_of(name) is Subject.TAPS or subject_of(other) is Subject.TAPS:
        return False
    return len(design) in array.shape and array.dtype.kind != "c"


def _warn_of_left_out(left_out: list[str], name: str, options: DesignOptions) -> None:
    if not left_out:
        return
    remedy = f'pass variable="{name}"'
    if options.variable is not None:
        remedy = "save the file without them"
    warn(
        f"these variables were left out: {', '.join(left_out)}; if they place the elements, save them as positions "
        f"beside weights, and otherwise {remedy}"
    )


def _chosen_variable(numeric: Variables, variable: str | None) -> str:
    if variable is not None and numeric:
        return as_choice(variable, "variable", numeric)
    vectors = [name for name, array in numeric.items() if _is_vector(array) and not is_position_name(name)]
    # Beside other vectors, a "w" is as likely to be freqz's frequencies or firls's band weights.
    names = [name for name in numeric if name.lower() == "weights"] or vectors
    if len(names) > 1:
        raise ValueError(f"the file has the vectors {', '.join(names)}; pass one of them as variable=")
    if not names and any(map(is_position_name, numeric)):
        raise ValueError(f"{POSITIONS}, or pass variable= if one of {', '.join(numeric)} holds taps or weights")
    if not names:
        raise ValueError(
            "the file has no plain vector of taps; for a filter object Hd, save Num = Hd.Numerator instead"
        )
    (name,) = names
    if name.lower() in RECURSIVE_FILTER_PARTS or "SOS" in numeric:
        raise ValueError(
            "the file holds a recursive filter, which no array can be; pass variable= if a vector is FIR taps"
        )
    if subject_of(name) is Subject.OTHER:
        raise ValueError(
            f"the name {name} describes neither taps nor linear weights; "
            f'save the complex weights as weights, or pass variable="{name}" to read it as it stands'
        )
    return name


def _is_vector(array: Array) -> bool:
    return array.size > 1 and array.size == max(array.shape)
