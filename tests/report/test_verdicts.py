import math

import pytest

from workbench.report.verdicts import Count, judge


@pytest.mark.parametrize(
    ("band", "published", "ours", "verdict"),
    [
        ("recovery", Count(50, 50), Count(43, 50), "reproduced"),  # p = 0.0125
        ("recovery", Count(50, 50), Count(42, 50), "differs"),  # p = 0.0058
        ("recovery", Count(0, 50), Count(5, 5), "better"),
        ("error", 1e-5, 4.9e-5, "reproduced"),
        ("error", 1e-5, 5.1e-5, "differs"),
        ("error", 1e-5, 1.9e-6, "better"),
        ("objective", 100, 102.9, "reproduced"),
        ("objective", 100, 96.9, "better"),
        ("objective", 100, math.inf, "differs"),
        ("magnitude", 100, 96.9, "differs"),
        ("isnr", 3.0, 3.11, "better"),
        ("isnr", 3.0, 2.89, "differs"),
        ("nmae", 0.17, 0.179, "reproduced"),
        ("nmae", 0.17, 0.181, "differs"),
        ("iterations", 4, 6, "reproduced"),
        ("iterations", 100, 84, "better"),
        ("rank", 100, 84, "differs"),
    ],
)
def test_bands(band, published, ours, verdict):
    assert judge(band, published, ours) == verdict
