"""Find the cut that the caller asks for among those of a file."""

import math
import numbers
import re
from collections.abc import Mapping, Sequence

from ..arguments._checks import quoted, warn
from ._cuts import (
    HERTZ,
    WHOLE_SPHERE,
    Cut,
    CutLike,
    CutList,
    FileCuts,
    Setting,
    Settings,
    frequency_setting,
    parse_settings,
    without_settings,
)
from .tables._cells import is_number

# Settings that differ by no more than this differ by the rounding of a change of unit.
SETTING_ROUNDING = 1e-9
# NEC prints a frequency with five digits, so the nearest one may be this far from the caller's.
FREQUENCY_ROUNDING = 5e-5
# A message lists at most this many cuts or frequencies.
MOST_LISTED = 12
_ASKS_FOR_SPHERE = re.compile(rf"\s*{WHOLE_SPHERE}(?:[\s,]+|$)(.*)", re.I)
# What may stand between settings, as in "phi=0 and freq=5GHz".
_JOINING_WORDS = re.compile(r"\b(and|at)\b")


def choose(found: FileCuts, cut: CutLike | None, frequency: float | None) -> list[Cut]:
    """The cut that the caller asks for, or its two halves."""
    if isinstance(cut, list | tuple) and len(cut) == 2:
        chosen = [_choose_one(found, half, frequency) for half in cut]
        if any(half.along == WHOLE_SPHERE for half in chosen):
            raise ValueError('the whole sphere is not half of a cut; pass cut="all" alone')
    else:
        chosen = [_choose_one(found, cut, frequency)]
    if frequency is not None and "freq" not in chosen[0].settings:
        warn(f"the file states no frequency, so frequency = {frequency:g} could not be checked; leave it out")
    return chosen


def _choose_one(found: FileCuts, cut: object, frequency: float | None) -> Cut:
    lists, asked = found.lists, cut
    sphere = _ASKS_FOR_SPHERE.fullmatch(cut) if isinstance(cut, str) else None
    if sphere and found.spheres:
        lists, asked = found.spheres, sphere[1] or None

    matches = _first_matches(lists, asked, frequency)
    if len(matches) == 1:
        return matches[0]
    if len({match.name.lower() for match in matches}) == 1:
        raise ValueError(
            f"{len(matches)} cuts are all named {matches[0].name!r}; keep one in the file, or in a table leave the "
            "others unnamed in columns="
        )

    offered = matches or _at_frequency(lists[0](), frequency)
    if cut is None:
        fault = f"there are {len(offered)} cuts"
    elif sphere and not found.spheres:
        fault = 'cut="all" needs both theta and phi, which the file does not have'
    else:
        fault = f"cut = {quoted(cut)} fits {len(matches)} cuts"
    choices = _ways_to_choose(offered)
    if found.spheres and not sphere:
        choices.append('cut="all" gives every direction')
    raise ValueError("; ".join([fault, *choices, *found.other_choices]))


def _ways_to_choose(offered: list[Cut]) -> list[str]:
    ways = [f"pass one of these as cut=: {_listed([repr(cut.name) for cut in offered])}"]
    frequencies = _frequencies(offered)
    if len(frequencies) > 1 and frequencies[0].unit in HERTZ:
        ways.append(f"frequency= in hertz chooses among {_listed(frequencies)}")
    return ways


def _first_matches(lists: Sequence[CutList], asked: object, frequency: float | None) -> list[Cut]:
    """The cuts that fit, from the first list that has any."""
    for index, make_list in enumerate(lists):
        cuts = make_list()
        # A later list may lack a frequency that the file has.
        matches = _matching(_at_frequency(cuts, frequency, must_exist=index == 0), asked)
        if matches:
            return matches
    return []


def _listed(items: Sequence[object]) -> str:
    names = [str(item) for item in items[:MOST_LISTED]]
    if len(items) > MOST_LISTED:
        names.append("...")
    return "; ".join(names)


def _frequencies(cuts: list[Cut]) -> list[Setting]:
    return list(dict.fromkeys(cut.settings["freq"] for cut in cuts if "freq" in cut.settings))


def _at_frequency(cuts: list[Cut], hertz: float | None, must_exist: bool = True) -> list[Cut]:
    if hertz is None:
        return cuts
    held = _frequencies(cuts)
    if not held:
        return cuts
    nearest = min(held, key=lambda setting: abs(setting.in_hertz_or_degrees - hertz))
    if math.isclose(nearest.in_hertz_or_degrees, hertz, rel_tol=FREQUENCY_ROUNDING):
        return _with_settings(cuts, {"freq": nearest})
    if not must_exist:
        return []
    remedy = f"pass one in hertz, such as frequency={nearest.in_hertz_or_degrees:.12g}"
    if nearest.unit not in HERTZ:
        remedy = f"the file gives them no unit, so pass one as it stands, such as frequency={nearest.value:.12g}"
    raise ValueError(f"there is no pattern at {frequency_setting(hertz)}, only at {_listed(held)}; {remedy}")


def _matching(cuts: list[Cut], asked: object) -> list[Cut]:
    if asked is None:
        return cuts
    if isinstance(asked, str) and not is_number(asked.strip()):
        return _matching_text(cuts, asked)
    if isinstance(asked, Mapping):
        wanted = parse_settings(" ".join(f"{name}={value}" for name, value in asked.items()))
        if len(wanted) != len(asked):
            return []
        return _with_settings(cuts, wanted)
    if isinstance(asked, numbers.Real | str):
        return _matching_value(cuts, str(asked).strip())
    raise TypeError(f"cut = {quoted(asked)} is not a cut; pass a name, a number or a dict of settings")


def _matching_text(cuts: list[Cut], text: str) -> list[Cut]:
    """The cuts of that name, or else those that fit the whole text: its settings, and the rest as their title."""
    name = text.strip().lower()
    exact = [cut for cut in cuts if cut.name.lower() == name]
    if exact:
        return exact
    wanted = parse_settings(text)
    title = _bare_title(text)
    if not title:
        return _with_settings(cuts, wanted) if wanted else []

    cuts = _with_settings(cuts, wanted)
    titles = {written: _bare_title(written) for written in {cut.title for cut in cuts}}
    whole = [cut for cut in cuts if titles[cut.title] == title]
    # "Port 1" starts "Port 1 [dB]", but not "Port 10 [dB]".
    whole_words = [cut for cut in cuts if titles[cut.title].startswith(title + " ")]
    return whole or whole_words or [cut for cut in cuts if titles[cut.title].startswith(title)]


def _bare_title(text: str) -> str:
    """The words of a title, without settings, case and punctuation. A sign, as in "+45", counts as a word."""
    text = _JOINING_WORDS.sub(" ", without_settings(text).lower())
    return " ".join(re.findall(r"[^\W_]+|[-+](?=\d)", text))


def _matching_value(cuts: list[Cut], text: str) -> list[Cut]:
    """The cuts in which a setting that varies has this value. If none varies, any setting may have it."""
    wanted = parse_settings(f"value={text}").get("value")
    if wanted is None:
        return []
    names = {name for cut in cuts for name in cut.settings}
    varying = {name for name in names if len({cut.settings.get(name) for cut in cuts}) > 1}
    return [cut for cut in cuts if any(_has_setting(cut, name, wanted) for name in varying or names)]


def _with_settings(cuts: list[Cut], wanted: Settings) -> list[Cut]:
    return [cut for cut in cuts if all(_has_setting(cut, name, setting) for name, setting in wanted.items())]


def _has_setting(cut: Cut, name: str, wanted: Setting) -> bool:
    held = cut.settings.get(name)
    if held is None:
        return False
    if _are_close(wanted.in_hertz_or_degrees, held.in_hertz_or_degrees):
        return True
    # A value without a unit may also be in the file's unit.
    return not wanted.unit and _are_close(wanted.value, held.value)


def _are_close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=SETTING_ROUNDING, abs_tol=SETTING_ROUNDING)
