"""Mixes the hardware of a drawn scenario."""


def mix_hardware(rng, tree):
    radio_m = tree["radio"]["range"]
    tree["hardware"] = {name: _keys(rng, radio_m) for name in ("one", "two")}
    tree["hardware"]["fixed"] = _keys(rng, radio_m) | {"pans": 1, "fov": rng.choice([60, 200])}
    tree["hardware"]["repeater"] = _keys(rng, radio_m) | {"camera": False}
    names = list(tree["hardware"])
    tree["cameras"]["type"] = rng.choices(names, k=rng.randint(2, 5))
    for entry in tree["cameras"].get("list", ()):
        entry |= _keys(rng, radio_m) if rng.random() < 0.2 else {}
    for event in tree["events"]:
        if group := event.get("add_cameras"):
            group |= rng.choice([{}, {"type": rng.choice(names)}, _keys(rng, radio_m)])


def _keys(rng, radio_m):
    keys = {
        "range": rng.uniform(15, 70),
        "pans": rng.choice([1, 2, 3, 12]),
        "fov": rng.choice([20, 90, 360]),
        "bearing": rng.choice(["random", "random", "NE", rng.uniform(-360, 360)]),
        "scan_time": rng.choice([0, 1, 15]),
        "pan_speed": rng.choice([20, 400]),
        "radio_range": radio_m * rng.choice([0.8, 1.3, 2]),
        "battery": rng.choice(["unlimited", 3000, {"min": 500, "max": 20_000}]),
        "power": rng.choice(
            [
                {"active": 0.9, "idle": 0.3, "sleep": 1e-3},
                {"active": 12, "pan_per_degree": 0.02},
                {"idle": 0.1, "sleep": 0, "tx_per_byte": 1e-4},
            ]
        ),
        "failures": rng.choice([{"mtbf": "never"}] * 3 + [{"mtbf": 9000, "repair": 100}]),
    }
    return {key: value for key, value in keys.items() if rng.random() < 0.5}
