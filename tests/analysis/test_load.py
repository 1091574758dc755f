"""The keys of pictures, and the warnings about their load."""

import pytest

import vsnsim
from tests.build import TINY, scenario
from vsnsim.scenario.parameters import parameters

# Two watchers behind the relay `r`, and one that is three hops out on the sink's other side.
CAMERAS = {"r": (10, 0), "a": (20, 3), "b": (20, -3), "x": (-10, 0), "y": (-20, 0), "z": (-30, 0)}
TARGETS = {"ta": (22, 11), "tb": (22, -11), "tz": (-38, 1)}


def warnings(every=10, size="20 kB", **keys):
    pictures = size and {"size": size, "every": every}
    found = vsnsim.check(scenario(CAMERAS, TARGETS, duration=3600, pictures=pictures, **keys))
    return " ".join(found)


def test_an_ideal_radio_is_loaded_only_by_what_it_sends():
    assert warnings(0.5) == ""
    # 2 watchers, 20 frames, 8,730 µs
    assert "near collapse: the radio of r, which carries 2 watchers" in warnings(0.4)
    assert "about 87% of the time" in warnings(0.4)


@pytest.mark.parametrize(("bitrate", "frame_s"), [(1e6, 9090e-6), (11e6, 1513e-6)])
def test_a_shared_channel_is_loaded_by_all_links_near_either_end(bitrate, frame_s):
    # Round r's link: its own two pictures, those of a and b, and the two hops that touch x.
    warning = warnings(6 * 20 * frame_s / 1.5, radio__access="csma", radio__bitrate=bitrate)
    assert "past collapse: the channel round the link from " in warning
    assert "about 175% of the time" in warning


def test_links_that_only_sense_each_other_share_the_channel():
    # 20 m is too far to decode, and within the 26 m at which a frame is sensed.
    radio = {"model": "shadowing", "range": 12, "sigma": 0, "asymmetry": 0, "access": "csma"}
    loaded = scenario(
        {"w": (1, 0), "v": (21, 0)},
        {"tw": (2, 8), "tv": (22, 8)},
        radio=radio,
        sink__gateways=[{"id": "east", "position": [22, 0]}],
        pictures={"size": "20 kB", "every": 20 * 9090e-6 / 0.6},
    )
    assert "about 120% of the time" in " ".join(vsnsim.check(loaded))


def test_a_call_that_waits_behind_pictures_needs_a_longer_window():
    # Three hops in half of the window, each behind a frame of 0.86 s.
    assert "use at least 5.9 s" in warnings(radio__bitrate=9600)
    assert "wake_window" not in warnings(size=None, radio__bitrate=9600)


def test_keys_that_cannot_work_are_named():
    assert "is 101 frames and a queue holds 100" in warnings(1000, "100.5 kB", radio__queue=100)
    assert "is 20,000 frames and a queue holds 10,000" in warnings(3000, "20 MB")
    assert warnings(1000, "1.5 MB") == ""
    assert "radio.queue has no effect" in warnings(size=None, radio__queue=5)


def test_the_table_of_parameters_has_the_queue_that_is_used():
    rows = parameters(vsnsim.load(TINY, {"pictures": {"size": "200 kB", "every": 10}}))
    assert [row.value for row in rows if row.key == "radio.queue"] == ["200"]


@pytest.mark.parametrize(("size", "size_b"), [("20 kB", 20_000), ("1KiB", 1024), ("8 kbit", 1000)])
def test_sizes(size, size_b):
    loaded = vsnsim.load(TINY, {"pictures": {"size": size, "every": 10}})
    assert (loaded.pictures.size_b, loaded.pictures.fresh_for_s) == (size_b, 30)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"size": "20 kb"}, "bytes or bits"),
        ({"size": 0}, "at least 1"),
        ({"packet": "3 kB"}, "at most 2304"),
        ({"phases": {"nobody": 1}}, "no camera 'nobody'"),
        ({"phases": {"a": "soon"}}, "not a time"),
        ({"every": "1 us"}, "lengthen pictures.every"),
    ],
)
def test_bad_keys_are_refused(keys, cause):
    with pytest.raises(vsnsim.InputError, match=cause):
        vsnsim.check(vsnsim.load(TINY, {"pictures": {"size": 1, "every": 10} | keys}))
