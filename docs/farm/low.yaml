# The low-resolution box of a FAST.Farm inflow. See ../farms.md.
title: Low
site: {speed: 8, height: 90}
# Wakes meander only if v and w are coherent.
standard: {model: iec61400, category: B, coherent_vw: true}
points:
  - name: farm
    grid: {x: 0, y: {start: -250, end: 250, count: 51}, z: {start: 10, end: 300, count: 30}}
simulation: {method: grid, dt: 2, duration: 600, seed: 1}
output: {path: Low.bts}
