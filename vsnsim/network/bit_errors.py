"""How 802.11b's four modulations stand up to noise and interference.

A ratio is that of the signal to all else in the 22 MHz band, so spreading gives a slow rate its
gain. CCK is taken as 16-ary biorthogonal signalling (Pursley and Royster, 2009).
"""

import math
from collections.abc import Callable
from functools import cache

from vsnsim.network.airtime import BASE_RATE_BIT_S

_BAND_HZ = 22e6
_CCK_SYMBOLS_PER_S = 1.375e6
REFERENCE_FRAME_BITS = 512
_LOWEST_DB, _HIGHEST_DB = -30.0, 30.0
_INTEGRAL_STEP = 0.05


def _dbpsk(ratio: float) -> float:
    return math.log1p(-0.5 * math.exp(-ratio * _BAND_HZ / BASE_RATE_BIT_S))


def _dqpsk(ratio: float) -> float:
    per_bit, root = ratio * _BAND_HZ / 2e6, math.sqrt(2)
    error = (root + 1) / math.sqrt(8 * math.pi * root * per_bit) * math.exp((root - 2) * per_bit)
    return math.log1p(-min(error, 0.5))


def _cck_5_5(ratio: float) -> float:
    return _biorthogonal(ratio * _BAND_HZ / _CCK_SYMBOLS_PER_S / 2)


def _cck_11(ratio: float) -> float:
    """A symbol of eight bits is two of four bits, with half of the energy each."""
    return _biorthogonal(ratio * _BAND_HZ / _CCK_SYMBOLS_PER_S / 4)


def _biorthogonal(per_symbol: float) -> float:
    """Four bits arrive if the right one of eight correlators has the largest output, and is > 0."""
    mean = math.sqrt(2 * per_symbol)
    outputs = [(step + 0.5) * _INTEGRAL_STEP for step in range(int((mean + 8) / _INTEGRAL_STEP))]
    outdone = sum(
        (1 - math.erf(output / math.sqrt(2)) ** 7) * math.exp(-((output - mean) ** 2) / 2)
        for output in outputs
    )
    error = math.erfc(mean / math.sqrt(2)) / 2 + outdone * _INTEGRAL_STEP / math.sqrt(2 * math.pi)
    return math.log1p(-error) / 4


_MODULATIONS: dict[float, Callable[[float], float]] = {
    BASE_RATE_BIT_S: _dbpsk,
    2e6: _dqpsk,
    5.5e6: _cck_5_5,
    math.inf: _cck_11,
}


def log_chance_per_bit(bitrate_bit_s: float, ratio: float) -> float:
    """The logarithm of the chance that a bit arrives. A rate takes the next modulation up."""
    ratio_db = 10 * math.log10(ratio) if ratio else _LOWEST_DB
    return _at_db(bitrate_bit_s, round(min(max(ratio_db, _LOWEST_DB), _HIGHEST_DB), 2))


@cache
def _at_db(bitrate_bit_s: float, ratio_db: float) -> float:
    modulation = next(each for most, each in _MODULATIONS.items() if bitrate_bit_s <= most)
    return modulation(10 ** (ratio_db / 10))


def half_delivery_ratio(bitrate_bit_s: float) -> float:
    """That at which half of all 512-bit frames arrive, as they do at `radio.range`."""
    low_db, high_db = _LOWEST_DB, _HIGHEST_DB
    while high_db - low_db > 0.001:
        middle_db = (low_db + high_db) / 2
        if _at_db(bitrate_bit_s, middle_db) * REFERENCE_FRAME_BITS < math.log(0.5):
            low_db = middle_db
        else:
            high_db = middle_db
    return float(10 ** (high_db / 10))
