"""The timing that the services are configured with."""

from vsnsim.ports.timing import Timing

__all__ = ["Timing"]
