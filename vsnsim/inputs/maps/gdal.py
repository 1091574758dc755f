"""Shapefiles, GeoPackage and Esri JSON, through pyogrio.

GDAL picks a driver by a file's name and content, and some drivers open what a file names. So it
gets only a checked copy in an empty folder, under a name that fixes the driver.
"""

import json
import re
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from vsnsim import limits
from vsnsim.errors import HOW_TO_INSTALL, InputError
from vsnsim.inputs.files import decode
from vsnsim.inputs.maps.crs import names_a_file
from vsnsim.inputs.maps.features import Feature, Layer, check_layer_name, only_crs

SHAPEFILE_MARK = b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_ESRI_KINDS = {"x": "Point", "points": "Multipoint", "paths": "Polyline", "rings": "Polygon"}
_UNDEFINED_SYSTEMS = (-1, 0, 99999)


def shapefile_layer(parts: Mapping[str, bytes], path: Path) -> Layer:
    """``parts`` are by suffix."""
    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise InputError(f"{path} is not a shapefile")
    if ".shx" not in parts:
        raise InputError(f"{path} needs its .shx file beside it, and its .dbf and .prj too")
    with _folder(path) as folder:
        for suffix, data in {**parts, **_as_utf_8(parts)}.items():
            if suffix != ".prj":
                (folder / f"map{suffix}").write_bytes(data)
        found = _features(str(folder / "map.shp"), None, str(path))
    crs = decode(parts.get(".prj", b""), path.with_suffix(".prj")).strip()
    lacking = () if ".dbf" in parts else (f"{path} has no .dbf file, so no attributes are read",)
    return Layer(found, crs or None, path.stem, lacking)


def _as_utf_8(parts: Mapping[str, bytes]) -> dict[str, bytes]:
    """The parts to replace, if the attributes are in UTF-8. GDAL would take them as Latin-1."""
    dbf = parts.get(".dbf", b"")
    start = int.from_bytes(dbf[8:10], "little")
    # A field's width can cut a letter in two. A ? for each stray byte keeps the widths.
    records = dbf[start:].decode(errors="surrogateescape").encode(errors="replace")
    stated = re.sub(rb"\W", b"", parts.get(".cpg", b"")).upper()
    is_utf_8 = stated in (b"UTF8", b"65001") if stated else records == dbf[start:]
    if not is_utf_8 or dbf[start:].isascii():
        return {}
    return {".dbf": dbf[:start] + records, ".cpg": b"UTF-8"}


def geopackage_layers(data: bytes, path: Path, wanted: str | None) -> list[Layer]:
    with _folder(path) as folder:
        (copy := folder / "map.gpkg").write_bytes(data)
        systems, views = _plain_tables(copy, path)
        wanted = check_layer_name(path, wanted, [*systems, *views])
        unread = tuple(
            f"{path}: the layer {name!r:.60} is a view, which is never run; export it as a table"
            for name in views
            if wanted in (None, name)
        )
        if unread and (wanted or not systems):
            raise InputError(unread[0])
        return [
            Layer(_features(f"GPKG:{copy}", name, f"{path}, layer {name}"), crs, name, unread)
            for name, crs in systems.items()
            if wanted in (None, name)
        ]


def esri_layer(reply: dict[str, Any], path: Path) -> Layer:
    items = reply["features"]
    shapes = [item.get("geometry") if isinstance(item, dict) else None for item in items]
    first = next((shape for shape in shapes if shape and isinstance(shape, dict)), {})
    kind = next((kind for key, kind in _ESRI_KINDS.items() if key in first), "Point")
    # Only the shapes go to GDAL, which would drop the attributes that `fields` leaves out.
    bare = [
        {"attributes": {"n": number}, "geometry": _without_system(shape)}
        for number, shape in enumerate(shapes)
    ]
    fields = [{"name": "n", "type": "esriFieldTypeInteger"}]
    with _folder(path) as folder:
        text = json.dumps(
            {"geometryType": f"esriGeometry{kind}", "fields": fields, "features": bare}
        )
        (folder / "map.json").write_text(text, "ascii")
        read = {
            f.attributes["n"]: f for f in _features(f"ESRIJSON:{folder}/map.json", None, str(path))
        }
    found = []
    for number, item in enumerate(items):
        attributes = item.get("attributes") if isinstance(item, dict) else None
        geometry = read[number].geometry if number in read else None
        place = f"{path}, feature {number + 1}"
        found.append(Feature(place, geometry, attributes if isinstance(attributes, dict) else {}))
    cut = f"{path} is one page of a longer reply, since it says exceededTransferLimit"
    own = (_esri_crs(shape.get("spatialReference")) for shape in shapes if isinstance(shape, dict))
    crs = _esri_crs(reply.get("spatialReference")) or only_crs(path, own)
    return Layer(found, crs, warnings=(cut,) if reply.get("exceededTransferLimit") else ())


def _without_system(shape: Any) -> Any:
    """GDAL would read a coordinate that is not a number as 0."""

    def is_numbers(value: Any) -> bool:
        if not isinstance(value, list):
            return type(value) in (int, float)
        is_position = bool(value) and not isinstance(value[0], list)
        return all(map(is_numbers, value[:2] if is_position else value))

    if not isinstance(shape, dict):
        return None
    kept = {key: shape[key] for key in (*_ESRI_KINDS, "y") if key in shape}
    return kept if kept and all(map(is_numbers, kept.values())) else None


def _esri_crs(system: Any) -> str | None:
    if not isinstance(system, dict):
        return None
    code = system.get("latestWkid") or system.get("wkid") or system.get("wkt")
    return str(code).removesuffix(".0") if code else None


def _plain_tables(copy: Path, path: Path) -> tuple[dict[str, str | None], list[str]]:
    """Removes all that would run SQL or code. Gives each layer's system, and the views' names."""
    with closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA trusted_schema = OFF")
        tables = set()
        schema = database.execute("SELECT rowid, name, sql FROM sqlite_master").fetchall()
        database.execute("PRAGMA writable_schema = ON")
        for row, name, sql in schema:
            if re.match(r"CREATE VIRTUAL TABLE (?!.{1,300} USING (rtree|fts\d)\b)", str(sql), re.I):
                raise InputError(f"{path} has the virtual table {name!r:.60}, which is never read")
            if re.match("CREATE TABLE ", str(sql), re.IGNORECASE):
                tables.add(name)
            elif sql is not None:
                database.execute("DELETE FROM sqlite_master WHERE rowid = ?", (row,))
        database.commit()
    if not tables >= {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"}:
        raise InputError(f"{path} is an SQLite database, but not a GeoPackage of features")
    with closing(sqlite3.connect(copy)) as database:
        systems = {}
        for row in database.execute(
            "SELECT srs_id, organization, organization_coordsys_id, definition, * "
            "FROM gpkg_spatial_ref_sys"
        ):
            if any(names_a_file(str(value)) for value in row):
                raise InputError(f"{path} has a coordinate system that names another file")
            number, authority, code, definition = row[:4]
            if number not in _UNDEFINED_SYSTEMS:
                is_epsg = str(authority).upper() == "EPSG"
                systems[number] = f"EPSG:{code}" if is_epsg else str(definition)
        layers = database.execute("SELECT table_name, srs_id FROM gpkg_geometry_columns").fetchall()
    limits.enforce(len(layers), limits.ARCHIVE_FILES, f"layers in {path}")
    plain = {str(name).lower() for name in tables}
    return (
        {str(name): systems.get(number) for name, number in layers if str(name).lower() in plain},
        [str(name) for name, _ in layers if str(name).lower() not in plain],
    )


@contextmanager
def _folder(path: Path) -> Iterator[Path]:
    """An empty folder. What goes wrong while it is in use is a fault of the file."""
    try:
        import pyogrio  # noqa: F401
    except ImportError:
        raise InputError(f"reading {path} needs pyogrio; {HOW_TO_INSTALL}") from None
    with TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        try:
            yield Path(name)
        except InputError:
            raise
        except Exception as error:  # pyogrio passes on errors of many classes
            cause = str(error).replace(name, "").partition("; It might help")[0]
            raise InputError(f"{path} is damaged or cut short: {cause:.200}") from None


def _features(source: str, layer: str | None, place: str) -> list[Feature]:
    from pyogrio import read_info
    from pyogrio.raw import read

    meta, keys, shapes, columns = read(
        source,
        layer=layer,
        return_fids=True,
        force_2d=True,
        datetime_as_string=True,
        max_features=limits.FEATURES + 1,
    )
    if shapes is None:
        return []
    limits.enforce(len(shapes), limits.FEATURES, f"or more features in {place}")
    limits.enforce(len(shapes) * len(columns), limits.CELLS, f"cells in {place}")
    geometries = shapely.from_wkb(shapes, on_invalid="ignore")
    corners, owners = shapely.get_coordinates(geometries, return_index=True)
    geometries[owners[~np.isfinite(corners).all(axis=1)]] = None
    geometries[shapely.is_empty(geometries)] = None
    fields = list(meta["fields"])
    # GDAL keeps a table's primary key apart, though it can be the user's own id.
    if layer and (key := read_info(source, layer=layer)["fid_column"]) not in ("", "fid"):
        fields, columns = [*fields, key], [*columns, keys]
    values = [[None if v != v else v for v in column.tolist()] for column in columns]
    return [
        Feature(f"{place}, feature {number}", geometry, dict(zip(fields, row, strict=True)))
        for number, (geometry, *row) in enumerate(zip(geometries, *values, strict=True), 1)
    ]
