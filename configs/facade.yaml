# `method: grid` needs evenly spaced rows. For so many points of any other layout, use `sparse`.
title: A facade of 10,000 points

site: {speed: 30, height: 50, roughness: 0.05}

points:
  - name: facade
    grid: {x: 0, y: {start: -100, end: 100, count: 100}, z: {start: 20, end: 220, count: 100}}

turbulence:
  u: {spectrum: kaimal, coherence: {model: davenport, cy: 16, cz: 10}}
  v: {spectrum: kaimal, coherence: {model: davenport, cy: 11, cz: 7}}
  w: {spectrum: kaimal, coherence: {model: davenport, cy: 8, cz: 4}}

simulation: {method: grid, dt: 0.25, duration: 600, seed: 1}
