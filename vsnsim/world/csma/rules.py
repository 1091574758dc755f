"""The times of 802.11 DCF at one bit rate, and the chance that a frame outlasts others."""

import math
from collections.abc import Sequence
from itertools import pairwise

from vsnsim.kernel.ticks import NS_PER_S, nanoseconds
from vsnsim.network import airtime
from vsnsim.network.bit_errors import half_delivery_ratio, log_chance_per_bit

SENSE_NS = 4_000
"""A frame goes unnoticed for so long."""
SIFS_NS = nanoseconds(airtime.SIFS_S)
LOCK_RATIO = 10 ** (4 / 10)
"""A receiver locks on a frame that is 4 dB above all others together."""

_PREAMBLE_NS = nanoseconds(airtime.PREAMBLE_S)
# The rest of the preamble only serves to lock on, and holds no bit that could be wrong.
_HEADER_NS = 48_000
_MOST_REMEMBERED = 50_000

Overlap = tuple[int, int, float]
"""Another signal's start and end, in nanoseconds from the frame's start, and its strength."""


def whole_microseconds(time_ns: int) -> int:
    """802.11b rounds a frame's length up."""
    return -(-time_ns // 1000) * 1000


class Rules:
    """What all stations on a channel have in common."""

    def __init__(self, bitrate_bit_s: float, capture: bool) -> None:
        def ack_ns(bitrate_bit_s: float) -> int:
            return whole_microseconds(nanoseconds(airtime.ack_time_s(bitrate_bit_s))) - SIFS_NS

        self.capture = capture
        self.slot_ns = nanoseconds(airtime.slot_s(bitrate_bit_s))
        self.difs_ns = SIFS_NS + 2 * self.slot_ns
        self.eifs_ns = SIFS_NS + ack_ns(min(bitrate_bit_s, airtime.BASE_RATE_BIT_S)) + self.difs_ns
        self.ack_ns = ack_ns(bitrate_bit_s)
        self.ack_timeout_ns = SIFS_NS + self.slot_ns + _PREAMBLE_NS
        self._bitrate_bit_s = bitrate_bit_s
        self._noise = 1 / half_delivery_ratio(bitrate_bit_s)
        self._harms: dict[tuple[float, float], tuple[float, float]] = {}

    def survival(self, length_ns: int, strength: float, overlaps: Sequence[Overlap]) -> float:
        """The chance that a frame which would have arrived alone arrives in spite of the others.

        A strength of 1 is that at which half of the frames are lost to noise.
        """
        if not self.capture:
            return 0.0
        stretches = overlaps
        if len(overlaps) > 1:
            edges = sorted({edge for start, end, _ in overlaps for edge in (start, end)})
            stretches = [
                (a, b, sum([other for start, end, other in overlaps if start <= a < end]))
                for a, b in pairwise(edges)
            ]
        harm = 0.0
        for start, end, others in stretches:
            in_header, in_body = self._harms.get((strength, others)) or self._harm(strength, others)
            if start < _PREAMBLE_NS:
                header_ns = min(end, _PREAMBLE_NS) - max(start, _PREAMBLE_NS - _HEADER_NS)
                harm += in_header * max(header_ns, 0)
                start = _PREAMBLE_NS
            if (body_ns := (end if end < length_ns else length_ns) - start) > 0:
                harm += in_body * body_ns
        return math.exp(-harm)

    def _harm(self, strength: float, others: float) -> tuple[float, float]:
        """What a nanosecond of the header, and of the body, takes from the chance's logarithm."""

        def per_ns(rate: float) -> float:
            alone = log_chance_per_bit(rate, strength / self._noise)
            disturbed = log_chance_per_bit(rate, strength / (self._noise + others))
            return (alone - disturbed) * rate / NS_PER_S

        if len(self._harms) > _MOST_REMEMBERED:
            self._harms.clear()
        rate = self._bitrate_bit_s
        harms = per_ns(min(rate, airtime.BASE_RATE_BIT_S)), per_ns(rate)
        self._harms[strength, others] = harms
        return harms
