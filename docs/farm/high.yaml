# A high-resolution box for each turbine, through the wind of Low.bts. See ../farms.md.
site: {speed: 8, height: 90}
standard: {model: iec61400, category: B, coherent_vw: true}
measurements:
  - {file: Low.bts, advect: true}
points:
  - name: rotor
    grid: {z: {start: 10, end: 160, count: 31}}
simulation: {method: grid, dt: 0.25, seed: 1}
sweep:
  # Each grid lies at its turbine's x, and is centred on its y.
  paired:
    title: [HighT1, HighT2]
    points[0].grid.x: [96, 736]
    points[0].grid.y: [{start: -90, end: 50, count: 29}, {start: -30, end: 110, count: 29}]
output: {path: "{title}.bts"}
