# The Frøya model on a fine grid. Its coherence matrix is indefinite at low frequencies, so a plain
# Cholesky factorisation fails; the summary says how little the repair changed.
title: Offshore storm, Frøya model, 41 x 41 grid

site: {speed: 40, height: 10, profile: froya}  # the hourly mean at 10 m, in m/s

points:
  - name: rotor
    grid: {x: 0, y: {start: -70, end: 70, count: 41}, z: {start: 20, end: 160, count: 41}}

turbulence:
  u: {spectrum: froya, coherence: froya}

simulation:
  method: grid    # for evenly spaced rows
  dt: 0.25        # s
  duration: 3800  # s
  seed: 1
