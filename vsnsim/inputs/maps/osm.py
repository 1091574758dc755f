"""OpenStreetMap's elements, from its XML or from Overpass JSON. A layer is a tag."""

from collections import Counter
from collections.abc import Iterable
from functools import partial, reduce
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import shapely

from vsnsim import limits
from vsnsim.errors import InputError, some
from vsnsim.inputs.maps import features
from vsnsim.inputs.maps.features import DEGREES, Layer, Purpose, feature

Item = dict[str, Any]
"""A node, way or relation in the form of Overpass JSON."""

_KINDS = ("node", "way", "relation")
_EVERYTHING = "all"
_SAYS_NOTHING = {"created_by", "source", "name", "note", "type"}


def xml_elements(root: Element) -> Item:
    """As Overpass would have given them in JSON."""

    def item(element: Element) -> Item:
        corners, centre = element.findall("nd"), element.find("center")
        return {
            "type": element.tag,
            **element.attrib,
            "tags": {tag.get("k", ""): tag.get("v", "") for tag in element.iterfind("tag")},
            "nodes": [corner.get("ref") for corner in corners],
            "geometry": [c.attrib for c in corners] if any(c.get("lat") for c in corners) else None,
            "members": list(map(item, element.iterfind("member"))),
            "center": None if centre is None else centre.attrib,
        }

    kept = (e for e in root if e.get("action") != "delete" and e.get("visible") != "false")
    return {
        "elements": [item(e) for e in kept if e.tag in _KINDS],
        "remark": root.findtext("remark"),
    }


def osm_layer(reply: Item, path: Path, wanted: str | None, purpose: Purpose) -> Layer:
    if "error" in (remark := str(reply.get("remark"))):
        raise InputError(f"{path} is not whole, since its query failed: {remark.strip():.200}")
    atlas = _Atlas(reply["elements"], path)
    items = atlas.shapes() if purpose == "obstacles" else atlas.points()
    warnings: tuple[str, ...] = ()
    if wanted is None:
        chosen, name = _usual(items, purpose, atlas.has_ways)
        if name and chosen:
            warnings = (
                f"{path}: its {len(chosen):,} {name} are read, and {len(items) - len(chosen):,} "
                f"other things are not; choose by tag with layer, or set layer: {_EVERYTHING}",
            )
    else:
        chosen = [item for item in items if wanted == _EVERYTHING or _has(item, wanted)]
    if items and not chosen:
        cause = f"has nothing with the tag {wanted!r}" if wanted else "holds many kinds of thing"
        tags = Counter(f"{k}={v}" for item in items for k, v in item["tags"].items())
        common = some((f"{tag!r:.50}" for tag, _ in tags.most_common(6)), 6) or _EVERYTHING
        raise InputError(f"{path} {cause}; set layer to a tag, such as {common}")
    build = atlas.shape if purpose == "obstacles" else _point
    if purpose != "obstacles" and (alike := atlas.ways_like(chosen, wanted)):
        warnings += (
            f"{path}: ways and relations of the same kind are not read, {alike:,} in all; for "
            "their centres, end an Overpass query with out center",
        )
    features.check_count(len(chosen), path)
    # Only within one kind are the numbers unique.
    mixed = len({item["type"] for item in chosen}) > 1 and purpose != "obstacles"
    found = [
        feature(
            f"{path}, {item['type']} {item['id']:.30}",
            partial(build, item),
            item["tags"] | {"id": f"{item['type']}/{item['id']}" if mixed else item["id"]},
        )
        for item in chosen
    ]
    return Layer(found, DEGREES, warnings=warnings)


def _has(item: Item, tags: str) -> bool:
    """``tags`` is a key or key=value, or several of which one is enough."""
    for tag in tags.split(","):
        key, _, value = (part.strip() for part in tag.partition("="))
        own = item["tags"].get(key)
        if own not in (None, "no") if value in ("", "*") else own == value:
            return True
    return False


def _usual(items: list[Item], purpose: Purpose, has_ways: bool) -> tuple[list[Item], str]:
    """What is meant with no layer named, and what to call it if that is not everything."""
    name, tags = {
        "cameras": ("cameras", "man_made=surveillance, highway=speed_camera, surveillance:type"),
        "obstacles": ("buildings", "building"),
    }.get(purpose, ("", ""))
    if name and (usual := [item for item in items if _has(item, tags)]):
        return usual, name if len(usual) < len(items) else ""
    keys = [item["tags"].keys() - _SAYS_NOTHING for item in items]
    is_one_kind = not any(keys) or bool(set.intersection(*keys))
    if purpose == "obstacles" and any("highway" in found for found in keys):
        return [], ""
    return items if is_one_kind or not has_ways else [], ""


def _is_element(element: Any) -> bool:
    parts = ("tags", dict), ("nodes", list), ("members", list)
    return (
        isinstance(element, dict)
        and element.get("type") in (*_KINDS, "area", "count")
        and all(isinstance(element.get(key) or kind(), kind) for key, kind in parts)
    )


def _point(item: Item) -> Any:
    at = item if item["type"] == "node" else item["center"]
    return features.point([at["lon"], at["lat"]])


class _Atlas:
    """The elements by kind and id. A reply can list one twice, once without its tags."""

    def __init__(self, elements: Iterable[Any], path: Path) -> None:
        self._path, self._corners = path, 0
        self._items: dict[tuple[str, str], Item] = {}
        for number, element in enumerate(elements, 1):
            if not _is_element(element):
                raise InputError(f"{path}, element {number}: it is not a node, way or relation")
            if element.get("type") in _KINDS:
                name = str(element.get("id", f"#{number}"))
                item = self._items.setdefault((element["type"], name), {"tags": {}})
                item.update({k: v for k, v in element.items() if v or k in ("lat", "lon")}, id=name)
        self._ways = [item for item in self._items.values() if item["type"] != "node"]
        self.has_ways = any("center" not in way for way in self._ways)

    def points(self) -> list[Item]:
        """Nodes that are more than a corner, and the centres that `out center` gives."""
        corners = {str(ref) for way in self._ways for ref in way.get("nodes", ())}
        return [
            item
            for item in self._items.values()
            if "center" in item
            or (item["type"] == "node" and (item["tags"] or item["id"] not in corners))
        ]

    def ways_like(self, points: list[Item], wanted: str | None) -> int:
        """How many have no centre, but the wanted tag, or else a tag that all the points have."""
        tags = [
            {f"{k}={v}" for k, v in item["tags"].items() if k not in _SAYS_NOTHING}
            for item in points
        ]
        common = wanted or ",".join(set.intersection(*tags) if tags else ())
        return sum("center" not in way and _has(way, common) for way in self._ways)

    def shapes(self) -> list[Item]:
        """Multipolygons, and the ways that are more than a part of one."""
        areas = [
            item
            for item in self._ways
            if item["type"] == "relation" and item["tags"].get("type") == "multipolygon"
        ]
        members = {
            str(member.get("ref"))
            for area in areas
            for member in area.get("members", ())
            if isinstance(member, dict) and member.get("type") == "way"
        }
        ways = [way for way in self._ways if way["type"] == "way"]
        return [way for way in ways if way["tags"] or way["id"] not in members] + areas

    def shape(self, item: Item) -> Any:
        if item["type"] == "relation":
            ways = [member for member in item["members"] if member["type"] == "way"]
            return _area([features.line(self._positions(way, way["ref"])) for way in ways])
        positions = self._positions(item, item["id"])
        is_line = _has(item, "barrier, highway") and not _has(item, "building, area")
        if len(positions) > 3 and positions[0] == positions[-1] and not is_line:
            return features.polygon([positions])
        return features.line(positions)

    def _positions(self, own: Item, name: object) -> list[list[Any]]:
        way = own if own.get("geometry") else self._items.get(("way", str(name)), {})
        nodes = way.get("geometry") or [
            self._items.get(("node", str(ref))) for ref in way.get("nodes", ())
        ]
        # Many relations can name one long way.
        self._corners += len(nodes)
        limits.enforce(self._corners, limits.MAP_CORNERS, f"or more corners in {self._path}")
        if not nodes or not all(node and "lat" in node for node in nodes):
            raise ValueError(
                "the file lacks some of its nodes; end an Overpass query with out geom"
            )
        return [[node["lon"], node["lat"]] for node in nodes]


def _area(lines: list[Any]) -> Any:
    """Joins the ways into rings. What an odd number of rings enclose is solid."""
    rings = [line for line in lines if line.is_closed]
    pieces = [line for line in lines if not line.is_closed]
    rings += features.parts(shapely.line_merge(shapely.MultiLineString(pieces)))
    if not all(ring.is_closed for ring in rings):
        raise ValueError("its ways do not close into rings")
    limits.enforce(len(rings), limits.RINGS, "rings in one multipolygon")
    solids = (shapely.make_valid(features.polygon([ring.coords[:]])) for ring in rings)
    faces = [part for solid in solids for part in features.parts(solid) if part.area]
    return reduce(shapely.symmetric_difference, faces) if faces else None
