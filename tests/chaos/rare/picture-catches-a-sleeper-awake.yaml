name: chaos-28059
seed: 28059
duration: 400
area: [100 m, 100 m]
hardware:
  one:
    range: 54.338919300173586 m
    pans: 2
    fov: 360 deg
    bearing: random
    pan_speed: 20 deg/s
    radio_range: 6.666666666666666 m
    solar: 0 W
    self_discharge: 2 W
    power:
      amplifier: {free_space: 1e-08 J, multipath: 1e-11 J}
    failures: {mtbf: 9000 s, repair: 100 s}
  fixed:
    range: 16.924856122955113 m
    pans: 1
    fov: 60 deg
    bearing: random
    zooms: []
    zoom_time: 12 s
    height: 5.116327265648384 m
    tilts: [40 deg, 0 deg]
    solar: 0 W
    self_discharge: 0.05 W
    preset: raspberry-pi-trap
    power: {idle: 0.1 W, sleep: 0 W, tx_per_byte: 0.0001 J, send: 8 W, receive: 2 W}
    failures: {mtbf: never}
cameras:
  list:
  - {x: 5.555555555555555 m, y: 50 m}
  - x: 11.11111111111111 m
    y: 50 m
    zooms:
    - {range: 26.753703438828886 m, pans: 3, fov: 25 deg}
    height: 11.638566507367827 m
    tilts: []
    vertical_fov: 70 deg
  - {x: 16.666666666666668 m, y: 50 m}
  - {x: 22.22222222222222 m, y: 50 m}
  - {x: 27.77777777777778 m, y: 50 m}
  - x: 33.333333333333336 m
    y: 50 m
    range: 30.272458691990455 m
    zooms:
    - {range: 33.75082278731923 m, pans: 6, fov: 25 deg}
    - {range: 72.3371603216119 m, pans: 3, fov: 25 deg}
    height: 5.432194682962796 m
    tilts: [85 deg, 8 deg]
    scan_time: 15 s
    pan_speed: 20 deg/s
    radio_range: 6.666666666666666 m
    power: {active: 0.9 W, idle: 0.3 W, sleep: 0.001 W}
  - {x: 38.888888888888886 m, y: 50 m}
  - {x: 44.44444444444444 m, y: 50 m}
  - x: 50 m
    y: 50 m
    zooms:
    - {range: 13.964146487460258 m, pans: 1, fov: 150 deg}
    vertical_fov: 70 deg
  - x: 55.55555555555556 m
    y: 50 m
    zooms:
    - {range: 49.44087425637996 m}
    height: 13.02296564024947 m
    tilts: [0 deg]
    vertical_fov: 70 deg
  - x: 61.111111111111114 m
    y: 50 m
    zooms:
    - {range: 12.25114176352399 m, pans: 1}
    - {range: 20.70637947000855 m, fov: 150 deg}
    height: 13.147016316746404 m
  - {x: 66.66666666666667 m, y: 50 m}
  - {x: 72.22222222222223 m, y: 50 m}
  - x: 77.77777777777777 m
    y: 50 m
    zooms: []
    height: 8.34946820565347 m
    vertical_fov: 20 deg
  - {x: 83.33333333333333 m, y: 50 m}
  - {x: 88.88888888888889 m, y: 50 m}
  - {x: 94.44444444444444 m, y: 50 m}
  - x: 100 m
    y: 50 m
    pans: 12
    bearing: random
    pan_speed: 400 deg/s
    radio_range: 10.833333333333332 m
    power: {idle: 0.1 W, sleep: 0 W, tx_per_byte: 0.0001 J}
    failures: {mtbf: never}
  - {x: 50.64189111632764 m, y: 30.24096454896844 m, id: wall0}
  - {x: 47.12418736125542 m, y: 75.41007467251059 m, id: wall1}
  - {x: 57.584374664915124 m, y: 47.04167906011545 m, id: wall2}
  type: [one, fixed]
  zooms:
  - {range: 20.73641153286075 m, pans: 6}
  zoom_time: 12 s
  height: 4.780398561586812 m
  tilts: [0 deg]
  vertical_fov: 20 deg
  scan_time: 3 s
  battery: {min: 0 J, max: 9000 J}
targets:
  count: 3
  list:
  - track:
    - {x: 4.172541335150653 m, y: 58.82381151630538 m, time: 0 s}
  motion: {pause: 100 s}
obstacles:
- shapes:
  - {wkt: 'POLYGON ((42.32469724745001 32.20223241855666, 38.40216150827357 15.567844680801397, 55.036549246028834
      11.645308941624958, 58.95908498520527 28.27969667938022, 42.32469724745001 32.20223241855666))'}
  radio: clear
- shapes:
  - {wkt: 'POLYGON ((62.17880156093523 43.7401651521252, 68.73291980941889 52.9637731411389, 59.50931182040518
      59.517891389622555, 52.95519357192153 50.294283400608855, 62.17880156093523 43.7401651521252))'}
  - {wkt: 'POLYGON ((71.40240954994893 37.18604690364155, 77.95652779843257 46.40965489265525, 68.73291980941889
      52.9637731411389, 62.17880156093523 43.7401651521252, 71.40240954994893 37.18604690364155))'}
  radio: blocked
sink:
  position: {x: 0 m, y: 50 m}
radio: {range: 8.333333333333332 m, bitrate: 1200 bit/s}
pictures: {size: 20 B, every: 60 s, resend: true, method: fast}
protocol: {strategy: distributed, rescan: 672.8 s, survey: staggered}
