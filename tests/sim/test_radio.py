import pytest

from tests.build import scenario
from vsnsim.kernel.clock import Clock
from vsnsim.scenario.deployment import Deployment
from vsnsim.strategies.central.messages import Hold
from vsnsim.world.medium import Medium, Transceiver


@pytest.mark.parametrize("to", [None, "sink"], ids=["broadcast", "unicast"])
@pytest.mark.parametrize("gap", [None, "asleep", "receiver jammed", "sender jammed"])
def test_a_frame_needs_both_ends_for_the_whole_of_it(gap, to):
    network = scenario({"a": (5, 0)}, {}, radio__bitrate=272, radio__retries=0)  # 1 s on the air
    clock, arrived = Clock(), []
    medium = Medium(clock, Deployment(network).links, network)
    sender, receiver = (Transceiver(medium, name, None) for name in ("a", "sink"))
    receiver.attach({Hold: lambda _, message: arrived.append(message)}, None)
    sender.listen(True)
    receiver.listen(gap != "asleep")
    sender.send(to, Hold(0))
    clock.run_through(0.5)
    receiver.listen(True)
    if gap in ("receiver jammed", "sender jammed"):
        for change in (1, -1):
            medium.jam("a" if gap == "sender jammed" else "sink", change)
    clock.run_through(5)
    assert (len(arrived), medium.frames.lost) == ((0, 1) if gap else (1, 0))


def test_one_senders_frames_do_not_shift_the_losses_of_anothers():
    def arrivals(senders):
        network = scenario({"a": (5, 0), "b": (0, 5)}, {}, radio__loss=0.5, radio__retries=0)
        clock, arrived = Clock(), []
        medium = Medium(clock, Deployment(network).links, network)
        sink = Transceiver(medium, "sink", None)
        sink.attach({Hold: lambda sender, hold: arrived.append((sender, hold.until_s))}, None)
        sink.listen(True)
        for radio in [Transceiver(medium, name, None) for name in senders]:
            for number in range(50):
                radio.send("sink", Hold(number))
        clock.run_through(5)
        return [number for sender, number in arrived if sender == "a"]

    assert 10 < len(arrivals("a")) < 40
    assert arrivals("ab") == arrivals("a")
