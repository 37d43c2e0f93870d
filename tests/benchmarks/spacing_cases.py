"""Unlike calls of `fit_spacing` on a line, each an expression in `af` and `np` that the released code can run too."""

CASES = {
    "fit_spacing, 17 within 9.7": (
        'af.fit_spacing(17, af.Mask([(-1, -0.13, -18), (0.13, 1, -18)], beam=0, coords="u"), length=9.744)'
    ),
    "fit_spacing, 23 within 13.5, over an octave": (
        'af.fit_spacing(23, af.Mask([(-1, -0.09, -13), (0.09, 1, -13)], beam=0, coords="u"), length=13.53,'
        " freq_ratios=(1, 2))"
    ),
    "fit_spacing, 25 within 30, free amplitudes": (
        'af.fit_spacing(25, af.Mask([(-1, -0.04, -14), (0.04, 1, -14)], beam=0, coords="u"), length=30,'
        ' amplitude="free")'
    ),
    "fit_spacing, 24 within 16, free amplitudes, flat top": (
        "af.fit_spacing(24, af.Mask([(-90, -22, -25), (-12, 12, 0.5, -0.5), (22, 90, -25)]), length=16,"
        ' amplitude="free")'
    ),
    "fit_spacing, 40 within 80": (
        'af.fit_spacing(40, af.Mask([(-1, -0.0096, -14), (0.0096, 1, -14)], beam=0, coords="u"), length=80)'
    ),
    "fit_spacing, 60 within 36, free amplitudes, lopsided": (
        'af.fit_spacing(60, af.Mask([(-90, 7, -35), (13, 90, -25)], beam=10), length=36, amplitude="free")'
    ),
    "fit_spacing, 78 within 57, steered": (
        "af.fit_spacing(78, af.Mask([(-90, 18.5, -18), (21.5, 90, -18)], beam=20), length=57)"
    ),
    "fit_spacing, 150 within 100": (
        'af.fit_spacing(150, af.Mask([(-1, -0.014, -25), (0.014, 1, -25)], beam=0, coords="u"), length=100)'
    ),
}
