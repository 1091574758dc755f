"""The parts of the built-in strategies that a user's own may use. See docs/strategies.md."""

from vsnsim.strategies.services.duty_cycle import DutyCycle
from vsnsim.strategies.services.heartbeat import HeartbeatMonitor, HeartbeatSender
from vsnsim.strategies.services.roll_call_answerer import RollCallAnswerer
from vsnsim.strategies.services.roll_call_leader import Register, RollCallLeader
from vsnsim.strategies.services.surveys import Surveys
from vsnsim.strategies.services.uplink import News, Uplink

__all__ = [
    "DutyCycle",
    "HeartbeatMonitor",
    "HeartbeatSender",
    "News",
    "Register",
    "RollCallAnswerer",
    "RollCallLeader",
    "Surveys",
    "Uplink",
]
