"""The motes of a simulation that Cooja saved."""

from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from vsnsim.inputs.maps import features
from vsnsim.inputs.maps.features import LOCAL, Layer, feature
from vsnsim.inputs.maps.xml import text_of


def cooja_layer(root: Element, path: Path) -> Layer:
    """Newer versions list motes under their type. Those under a plug-in only refer to these."""
    motes = [mote for simulation in root.iter("simulation") for mote in simulation.iter("mote")]
    features.check_count(len(motes), path)
    found = [
        feature(
            f"{path}, mote {number}",
            partial(_position, mote),
            {"id": text_of(mote, "interface_config/id")},
        )
        for number, mote in enumerate(motes, 1)
    ]
    return Layer(found, None, default_crs=LOCAL)


def _position(mote: Element) -> Any:
    for config in mote.iterfind("interface_config"):
        if (config.text or "").strip().endswith("Position"):
            at = config.find("pos")
            return features.point([text_of(config, a) if at is None else at.get(a) for a in "xy"])
    return None
