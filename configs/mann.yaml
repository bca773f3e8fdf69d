# A box of 8192 x 32 x 32, with steps of 0.85, 5.8 and 5.8 m. `-o mann.htc` writes it for HAWC2.
title: Mann turbulence, 32 x 32 rotor grid

site: {speed: 10, height: 119, profile: {model: power, exponent: 0.2}}

turbulence:                    # or `standard: {model: iec61400, category: A, spectrum: mann}`
  mann: {alpha_epsilon: 0.1, length: 33.6, gamma: 3.9}

points:
  - name: rotor
    grid: {x: 0, y: {start: -89.9, end: 89.9, count: 32}, z: {start: 29.1, end: 208.9, count: 32}}

simulation:
  dt: 0.085                    # s; times site.speed, it is the step along the wind
  duration: 696.32             # s
  seed: 1
