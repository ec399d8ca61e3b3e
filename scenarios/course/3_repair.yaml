name: A grid and a diesel
time_unit: h
horizon: 8760

parameters: {no_start: 0.02, diesel_life: 200}

components:
  grid: {mttf: 1000, mttr: 10}
  diesel: {mttf: diesel_life, mttr: 20, demand_failure: no_start}

gates:
  blackout: {and: [grid, diesel]}

triggers: [grid -> diesel]
