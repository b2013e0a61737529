"""A seed gives the same draws whatever instructions the processor has."""

import json
import os
import platform
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

from evoframe.networks import preferential_attachment
from evoframe.sampling import Wheel, roulette
from evoframe.sampling.acceptance import _scaled_sum
from evoframe.sampling.distinct import _arrivals


def checksums():
    even = np.random.default_rng(1).random(50_001)
    skewed = 1 / (even * even)
    keys = np.empty(len(even), np.uint64)
    _arrivals(even, np.uint64(0), np.uint64(1), keys)
    arrays = {
        "acceptance": roulette(even, 10**5, 1),
        "hybrid": roulette(skewed, 10**5, 1),
        "distinct": roulette(skewed, 20_000, 1, replace=False),
        "wheel": Wheel(even, 1).draw(10**4),
        "network": preferential_attachment(10**4, 2, 1.5, 1),
        # A last digit of these would change only one draw in billions, so they are compared themselves.
        "sum": np.array(_scaled_sum(even, 1.0, 0.3)),
        "waits": keys,
    }
    return {name: zlib.crc32(array.tobytes()) for name, array in arrays.items()}


@pytest.mark.skipif(platform.machine() not in {"x86_64", "AMD64"}, reason="it names an x86 processor")
def test_a_processor_without_avx_draws_the_same(tmp_path):
    lesser = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    lesser["NPY_DISABLE_CPU_FEATURES"] = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", []))
    code = """if True:
        import json
        from tests.sampling.test_processors import _scaled_sum, checksums
        print(json.dumps(checksums()))
        assert "ymm" not in _scaled_sum.inspect_asm(_scaled_sum.signatures[0])
    """
    output = subprocess.check_output(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[2], env=os.environ | lesser
    )
    assert json.loads(output) == checksums()
