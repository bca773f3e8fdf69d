# 3 speeds x 2 directions x 2 realizations = 12 files. Try --jobs 2, --shard 0/4 or --resume.
title: A design campaign for a small rotor

site: {height: 90}
standard: {model: iec61400}

points:
  - grid: {x: 0, y: {start: -60, end: 60, count: 15}, z: {start: 30, end: 150, count: 15}}

simulation: {method: grid, dt: 0.05, duration: 600, seed: 1, realizations: 2}

sweep:
  site.flow_angle: [0, 8]  # every combination of these with the pairs below
  paired:                  # these change together
    site.speed: [8, 12, 18]
    standard.intensity: [0.2, 0.17, 0.15]

output:
  path: campaign/{speed:02}ms-{flow_angle}deg-{realization}.h5
