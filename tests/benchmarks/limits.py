"""Input just past each limit must be refused within a second, under a 4 GB cap on memory (Linux only)."""

import tempfile
from pathlib import Path

from growth import measure

CALLS = {
    "2,000,001 elements": "af.firls(2_000_001, [0, 10, 20, 90], [1, 0])",
    "a billion taps": "af.fir.firls(10**9, [0, 0.1, 0.2, 1], [1, 0])",
    "8,193 elements, dense": "af.eigenfilter(8193, [0, 10, 20, 90], [1, 0])",
    "50,000,001 angles": "af.freqz([1, 1], 50_000_001)",
    "1,000,001 wavelengths": "af.metrics([1, 1], positions=[0, 1_000_001])",
    "a file of 257 MB": "af.load({path!r})",
}


def run(only):
    print("| Input | Refused after, ms |\n|---|---|")
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        with path.open("wb") as file:
            file.truncate(257 * 2**20)
        for name, call in CALLS.items():
            if only in name:
                guarded = (
                    f"try: {call.format(path=str(path))}\n    except ValueError: return\n    raise"
                    " SystemExit('accepted')"
                )
                result = measure(guarded, 0, warm="")
                passed &= not isinstance(result, str) and result[0] < 1
                print(f"| {name} | {result if isinstance(result, str) else f'{result[0] * 1e3:.2f}'} |")
    return passed
