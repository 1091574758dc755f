# Cameras, targets and a patrol from map files. Each file has another form, and all three land on
# one map, in true metres. The yard is made up.
duration: 1 h

cameras:
  file: maps-cameras.kml      # KML is in degrees. An attribute `range` comes before the one here
  layer: Poles                # a folder; without this, the spare in the store would be read too
  range: 60 m

targets:
  file: maps-doors.csv
  crs: EPSG:32632             # a table does not say what its X and Y are: here, UTM zone 32N
  columns: {id: Door, k: Cameras}
  tracks:                     # moving targets; GPX, KML, ns-2 and `frame id x y` work too
    file: maps-patrol.csv
    start: 10 min             # when the file's earliest time comes in the run

sink:
  position: {lat: 45.0004, lon: 9.0006}
  algorithm: track            # hands the guard from camera to camera
