"""Moves the weather from its source into the scenario, which then needs no file and no pvlib."""

from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.files import decode, named_file, read_unpacked
from vsnsim.inputs.irradiance import Irradiance
from vsnsim.scenario.document import BadKeyError
from vsnsim.scenario.schema import Scenario
from vsnsim.scenario.weather import Weather

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def with_weather_read(scenario: Scenario, folder: Path) -> Scenario:
    """All of the weather is kept, so that a sweep can move `duration` and `weather.start`."""
    weather = scenario.weather
    if weather is None:
        return scenario
    if weather.spells is None:
        try:
            weather = weather.holding(_read(weather, folder))
        except InputError as error:
            key = "file" if weather.file else "clear_sky"
            raise BadKeyError(("weather", key), str(error)) from None
    weather.check_covers(scenario.duration_s)
    return scenario.model_copy(update={"weather": weather})


def _read(weather: Weather, folder: Path) -> Irradiance:
    from vsnsim.inputs.weather_tables import read_irradiance_table
    from vsnsim.inputs.weather_years import clear_year, read_year

    if weather.clear_sky:
        return clear_year(weather.clear_sky.lat, weather.clear_sky.lon)
    assert weather.file is not None
    file = named_file(folder, weather.file)
    data = read_unpacked(file, limits.POINT_FILE_BYTES)
    options = weather.sheet, weather.date_order, weather.label
    if not data.startswith(_WORKBOOKS) and (year := read_year(decode(data, file), file)):
        if weather.columns or any(options):
            cause = "sheet, columns, date_order and label are for plain tables"
            raise InputError(f"{file} has a fixed format; {cause}")
        return year
    return read_irradiance_table(file, weather.columns or {}, *options)
