# A camera that zooms and tilts. From its mast, it looks wherever the small fixed cameras fall short.
# See docs/poses.md. To see its sector: vsnsim solve mast.yaml --plot mast.png
name: mast
duration: 3 h
origin: {lat: 51.95, lon: 4.05}      # needed only to export sectors for a GIS

hardware:
  mast:
    range: 60 m                      # zoom 0: 8 pans of 45°
    zooms:
      - {range: 160 m, pans: 16}     # zoom 1 sees farther, and half as wide
    zoom_time: 2 s
    height: 6 m
    tilts: [10 deg, 35 deg]          # from 12.9 m to its range, and from 5.0 m to 16.5 m
    vertical_fov: 30 deg
  post: {range: 30 m, pans: 1, fov: 70 deg, power: {active: 0.9 W, idle: 0.3 W}}

cameras:
  type: post
  list:
    - {id: mast, x: 0, y: 0, type: mast}
    - {id: quay-west, x: -60, y: 75, bearing: E}
    - {id: quay-north, x: -35, y: 100, bearing: S}
    - {id: porch, x: 10, y: -30, bearing: N}
    - {id: yard, x: 100, y: 70, bearing: W}

targets:
  list:
    - {id: gate, x: 122, y: 25}      # only zoom 1 reaches it
    - {id: quay, x: -40, y: 80, k: 2}
    - {id: door, x: 6, y: -9}        # under the mast, where only the steep tilt sees
    - {id: store, x: 82, y: 66}      # the shed hides it from the mast

obstacles:
  - {id: shed, points: [[50, 18], [66, 18], [66, 46], [50, 46]]}

sink: {position: [-20, -20], algorithm: iqp}
radio: {range: 150 m}
service: {min_di: 0.7}

events:
  - {at: 30 min, fail: {ids: [quay-west, quay-north]}, for: 30 min}   # the mast turns to the quay
  - {at: 2 h, require: {ids: [door], k: 2}, for: 20 min}
  - {at: 2 h, fail: {ids: [porch]}, for: 20 min}                      # it zooms out, and looks down
