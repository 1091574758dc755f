"""Frame sizes and times of 802.11b, which Panoptes used."""

PREAMBLE_S = 192e-6
MAC_OVERHEAD_B = 28
LARGEST_PAYLOAD_B = 2304
_ACK_B = 14
_ACK_GAP_S = 10e-6
_SMALL_PAYLOAD_B = 32
_PIECE_S = 0.02
_SMALLEST_PIECE_B = 128


def airtime_s(payload_b: int, bitrate_bit_s: float) -> float:
    return PREAMBLE_S + 8 * (payload_b + MAC_OVERHEAD_B) / bitrate_bit_s


def ack_time_s(bitrate_bit_s: float) -> float:
    return _ACK_GAP_S + PREAMBLE_S + 8 * _ACK_B / bitrate_bit_s


def hop_time_s(bitrate_bit_s: float) -> float:
    """One small frame and its acknowledgement: the unit of the protocol's time-outs."""
    return airtime_s(_SMALL_PAYLOAD_B, bitrate_bit_s) + ack_time_s(bitrate_bit_s)


def piece_size_b(bitrate_bit_s: float) -> int:
    """Long messages are cut to this payload, so that no frame holds a slow radio for long."""
    return min(LARGEST_PAYLOAD_B, max(_SMALLEST_PIECE_B, int(_PIECE_S * bitrate_bit_s / 8)))


def piece_time_s(bitrate_bit_s: float) -> float:
    return airtime_s(piece_size_b(bitrate_bit_s), bitrate_bit_s) + ack_time_s(bitrate_bit_s)
