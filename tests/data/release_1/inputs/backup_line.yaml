name: A switch to a backup line, which has a spare of its own
time_unit: h
horizon: 8760

components:
  grid: {mttf: 2000, mttr: 4}
  relay: {mttf: 50000, mttr: 24}
  diesel: {mttf: 200, mttr: 24, demand_failure: 0.02}
  battery: {mttf: 2, mttr: 12}

gates:
  blackout: {and: [grid, backup]}
  backup: {spare: [diesel, battery]}

switches:
  transfer: {strategy: earliest, units: [grid, backup], controller: relay}
