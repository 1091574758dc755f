"""Two sites in each format. `north` needs 2 cameras, and is 0.001° north of `south`."""

import io
import json
import math
import warnings
import zipfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

import vsnsim
from tests.build import write
from vsnsim.scenario.deployment import Deployment

APART_M = 111.132  # on WGS 84, a degree of latitude at 45° is 111,132 m
DEGREES = [(7.0, 45.0), (7.0, 45.001)]
MERCATOR = [
    (6378137 * math.radians(lon), 6378137 * math.asinh(math.tan(math.radians(lat))))
    for lon, lat in DEGREES
]

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml><Document><name>Site</name>
 <Folder><name>Gates</name><Placemark><name>south</name>
  <LookAt><longitude>9</longitude><latitude>40</latitude></LookAt>
  <ExtendedData><Data name="k"><value>1</value></Data></ExtendedData>
  <Point><coordinates>7,45,0</coordinates></Point></Placemark></Folder>
 <Folder><name>Yard</name><Folder><name>Poles</name><Placemark><name><![CDATA[north]]></name>
  <ExtendedData><SchemaData><SimpleData name="k">2</SimpleData></SchemaData></ExtendedData>
  <MultiGeometry><Point><coordinates>
   7, 45.001
  </coordinates></Point></MultiGeometry></Placemark></Folder></Folder>
</Document></kml>"""

GPX = """<gpx version="1.1">
 <wpt lat="45" lon="7"><name>south</name><type>user</type></wpt>
 <wpt lon="7" lat="45.001"><name>north</name><extensions><ogr:k>2</ogr:k></extensions></wpt>
 <trk><name>walk</name><trkseg>
  <trkpt lat="45" lon="7"><time>2024-03-31T00:59:00Z</time></trkpt>
  <trkpt lat="45.001" lon="7"><time>2024-03-31T03:00:20.5+02:00</time></trkpt>
  <trkpt lat="45.002" lon="7"><time>2024-03-31T01:02:00Z</time></trkpt>
 </trkseg></trk></gpx>"""

OSM = """<osm version="0.6">
 <node id="11" lat="45" lon="7"><tag k="man_made" v="surveillance"/></node>
 <node id="12" lat="45.001" lon="7"><tag k="man_made" v="surveillance"/><tag k="k" v="2"/></node>
 <node id="13" lat="45.002" lon="7" action="delete"><tag k="man_made" v="surveillance"/></node>
 <node id="1" lat="45" lon="7.001"/><node id="2" lat="45.001" lon="7.001"/>
 <way id="11"><nd ref="1"/><nd ref="2"/><tag k="barrier" v="wall"/></way></osm>"""

OVERPASS = json.dumps(
    {
        "elements": [
            {"type": "node", "id": 11, "lat": 45, "lon": 7, "tags": {"amenity": "atm"}},
            {"type": "node", "id": 12, "lat": 45.001, "lon": 7, "tags": {"amenity": "atm", "k": 2}},
        ]
    }
)

COOJA = """<simconf><simulation>
 <mote><interface_config>org.contikios.cooja.interfaces.Position<x>1.5</x><y>2</y><z>9</z>
  </interface_config><interface_config>MspMoteID<id>11</id></interface_config></mote>
 <motetype><mote><interface_config>org.contikios.cooja.interfaces.Position
  <pos x="1.5" y="113.132"/></interface_config>
  <interface_config>ContikiMoteID<id>12</id></interface_config></mote></motetype>
</simulation><plugin><plugin_config><mote>0</mote></plugin_config></plugin></simconf>"""

NS2 = """# nodes: 2
$node_(11) set X_ 0.0
$node_(11) set Y_ 0.0
$node_(11) set Z_ 0.0
$node_(12) set Y_ 111.132
$node_(12) set X_ 0.0
$god_ set-dist 11 12 1
$ns_ at 10.0 "$node_(11) setdest 30.0 40.0 5.0"
$ns_ at 12.0 "$god_ set-dist 11 12 2"
$ns_ at 30.0 "$node_(11) setdest 130.0 40.0 2.0"
$ns_ at 40.0 "$node_(11) setdest 50.0 0.0 4.0"
"""

# Attributes that look like coordinates must not move a point.
_ATTRIBUTES = [
    {"name": "south", "k": 1, "LATITUDE": 3.5, "LONGITUDE": 4.5},
    {"name": "north", "k": 2, "LATITUDE": 3.5, "LONGITUDE": 4.5},
]


def geojson(points=DEGREES, attributes=_ATTRIBUTES, **top):
    features = [
        {"type": "Feature", "properties": own, "geometry": {"type": "Point", "coordinates": at}}
        for at, own in zip(points, attributes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **top})


ESRI = json.dumps(
    {
        "geometryType": "esriGeometryPoint",
        "spatialReference": {"wkid": 102100},
        "features": [
            {"attributes": own, "geometry": {"x": x, "y": y}}
            for (x, y), own in zip(MERCATOR, _ATTRIBUTES, strict=True)
        ],
    }
)


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


@cache
def by_gdal(name, *layers):
    """The files that GDAL writes, by name. A layer called roads has lines."""
    from pyogrio.raw import write as write_layer

    fields = list(_ATTRIBUTES[0])
    columns = [np.array([own[field] for own in _ATTRIBUTES]) for field in fields]
    with TemporaryDirectory() as folder:
        for layer in layers or [None]:
            shapes = [shapely.LineString(MERCATOR)] * 2 if layer == "roads" else None
            shapes = shapes or shapely.points(MERCATOR)
            kind = {"geometry_type": shapes[0].geom_type, "crs": "EPSG:3857", "layer": layer}
            write_layer(f"{folder}/{name}", shapely.to_wkb(shapes), columns, fields, **kind)
        return {file.name: file.read_bytes() for file in sorted(Path(folder).iterdir())}


def load(files, group="targets", tree=None, **keys):
    """Writes the files, and names the last under ``group``, which can be `tracks`."""
    for name, content in files.items():
        write(name, content if isinstance(content, bytes) else content.encode())
    keys = {"file": name, **keys}
    tree = {"cameras": {"range": 10}, "targets": {}, **(tree or {})}
    if group == "tracks":
        group, keys = "targets", {"tracks": keys}
    with warnings.catch_warnings(action="ignore"):
        return vsnsim.load(tree | {group: tree[group] | keys})


def sites(scenario, group="targets"):
    return list(getattr(Deployment(scenario), group).values())


def apart_m(scenario):
    first, second, *_ = sites(scenario)
    return math.dist(first.position, second.position)


def said(scenario):
    return "\n".join(scenario._warnings)
