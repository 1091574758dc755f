# A camera that zooms and tilts on a mast, and stands in for whichever small camera fails.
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
    - {id: gate-post, x: 120, y: 10, bearing: N}
    - {id: quay-post, x: -60, y: 75, bearing: E}
    - {id: door-post, x: 10, y: -22, bearing: N}
    - {id: shed-post, x: 100, y: 70, bearing: W}

targets:
  list:
    - {id: gate, x: 122, y: 30}      # only zoom 1 reaches it
    - {id: quay, x: -40, y: 80}
    - {id: door, x: 6, y: -7}        # under the mast: only the steep tilt sees it
    - {id: store, x: 82, y: 66}      # the shed hides it from the mast
    - {id: lane, x: 100, y: 15}      # no post sees it

obstacles:
  - {id: shed, points: [[50, 16], [66, 16], [66, 46], [50, 46]]}

sink: {position: [0, -30], algorithm: iqp}
radio: {range: 150 m}
service: {min_di: 0.75}

events:
  - {at: 30 min, fail: {ids: [gate-post]}, for: 30 min}    # one pose holds the gate and the lane
  - {at: 90 min, fail: {ids: [door-post, quay-post]}, for: 30 min}
  - {at: 100 min, require: {ids: [door], k: 2}, for: 20 min}   # now the mast must look down
