# The field of TurbSim's documented example input.
title: IEC 61400-1 normal turbulence, 31 x 31 rotor grid

site: {speed: 17, height: 90}  # at the hub: m/s and m

standard:                      # fills in the profile, and u, v and w
  model: iec61400
  category: A                  # or `intensity: 0.12`

points:
  - name: rotor
    grid: {x: 0, y: {start: -35, end: 35, count: 31}, z: {start: 55, end: 125, count: 31}}

simulation:
  method: grid                 # for evenly spaced rows; `auto` takes any points
  dt: 0.05                     # s
  duration: 600                # s
  seed: 1
  # realizations: 6            # one file each
  # normalize: sample          # exactly the standard's sigma at every point
