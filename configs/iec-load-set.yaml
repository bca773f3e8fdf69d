# The wind files of an IEC 61400-1 load set, for a 126 m rotor of class IB rated at 11.4 m/s.
# It writes 129 files and their list, iec/files.csv. A full set has speeds 2 m/s apart, and a finer
# grid and step.
title: An IEC 61400-1 load set

site: {height: 90}
standard: {model: iec61400, category: B, turbine_class: I}

points:
  - name: rotor
    grid: {x: 0, y: {start: -72, end: 72, count: 13}, z: {start: 18, end: 162, count: 13}}

simulation: {method: grid, dt: 0.1, duration: 660, seed: 1}

output:
  path: iec/{name}  # .bts is a full field, and .hh is InflowWind's uniform wind

sweep:
  table: files.csv
  sets:  # each changes the keys under `set`, and then sweeps its own lists
    - name: NTM_{speed:02}ms_seed{seed}.bts
      set: {title: Normal turbulence}
      site.speed: [4, 8, 12, 16, 20, 24]
      simulation.seed: [1, 2, 3, 4, 5, 6]

    - name: ETM_{speed:02}ms_seed{seed}.bts
      set: {title: Extreme turbulence, standard.condition: ETM}
      site.speed: [4, 8, 12, 16, 20, 24]
      simulation.seed: [1, 2, 3, 4, 5, 6]

    - name: EWM_{speed:02}ms_seed{seed}.bts
      set: {title: Extreme wind, standard.condition: EWM}
      site.speed: [40, 50]  # once a year, and once in 50 years
      simulation.seed: [1, 2, 3, 4, 5, 6]

    - name: EOG_{speed:04.1f}ms.hh
      set:
        title: Extreme operating gust
        turbulence: none
        simulation.duration: 100
        events: [{model: eog, start: 30, diameter: 126}]
      site.speed: [3, 9.4, 11.4, 13.4, 25]  # cut-in, rated and 2 m/s to each side, cut-out

    - name: EDC_{speed:04.1f}ms_sign{sign}.hh
      set:
        title: Extreme direction change
        turbulence: none
        simulation.duration: 100
        events: [{model: edc, start: 30, diameter: 126}]
      site.speed: [3, 9.4, 11.4, 13.4, 25]
      events[0].sign: [1, -1]

    - name: ECD_{speed:04.1f}ms_sign{sign}.hh
      set:
        title: Extreme coherent gust with direction change
        turbulence: none
        simulation.duration: 100
        events: [{model: ecd, start: 30}]
      site.speed: [9.4, 11.4, 13.4]
      events[0].sign: [1, -1]

    - name: EWS_{axis}_{speed:02}ms_sign{sign}.hh
      set:
        title: Extreme wind shear
        turbulence: none
        simulation.duration: 100
        events: [{model: ews, start: 30, diameter: 126}]
      site.speed: [4, 8, 12, 16, 20, 24]
      events[0].axis: [z, y]
      events[0].sign: [1, -1]
