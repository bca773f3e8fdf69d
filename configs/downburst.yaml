# A downburst crosses a power line. All values are assumed.
title: A downburst on a transmission line

site:
  speed: 50  # the gusts have the frequencies of this speed, so keep it near the peak
  height: 40
  profile: {model: power, exponent: 0.1}

events:
  - model: downburst
    speed: 47                      # m/s, the outflow's highest
    radius: 1000                   # m, where it has that speed
    start_position: [-3000, 150]   # m, the centre at time 0
    velocity: [12, 0]              # m/s, the centre's, and the wind around it
    depth: 400                     # m; the outflow is fastest at 0.18 of this
    decay_time: 1200               # s

points:
  - {name: tower, line: {start: [0, 0, 5], end: [0, 0, 45], count: 9}}
  - {name: conductor, line: {start: [0, -400, 35], end: [0, 400, 35], count: 41}}

turbulence:  # the gusts grow with each point's own mean speed, and turn with its wind
  u:
    spectrum: {model: von_karman, intensity: 0.12, length: 35}
    coherence: {model: davenport, cy: 10, cz: 10}
  v:
    spectrum: {model: von_karman, intensity: 0.1, length: 25}
    coherence: {model: davenport, cy: 7, cz: 7}

simulation: {dt: 0.1, duration: 600, seed: 1}

loads:  # for `windgen loads`
  groups:
    tower: {model: drag, coefficient: 2.5, width: 0.8, crosswind: true}
    conductor: {model: drag, coefficient: 1, width: 0.03}
