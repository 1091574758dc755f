"""Who senses whose frames, and how strongly. Only a shared channel needs to know."""

from vsnsim.network.links import Links

Signals = dict[str, dict[str, float]]
"""Sender to hearer to the signal's power. At a power of 1, half of the frames are lost to noise."""

CLEAR = 1e6
"""So far above the noise that only other signals matter."""


def find_signals(links: Links) -> Signals:
    return {sender: dict.fromkeys(hearers, CLEAR) for sender, hearers in links.items()}
