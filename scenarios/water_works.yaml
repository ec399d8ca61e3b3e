# Three pumps and a filter supply a town through a tank. Flows are in m3/h. The figures are invented.
# Try: gbdmp replay replay/empty_tank.yaml --explain
format: 1
name: Water works
time_unit: h
horizon: 1 year
demand: {every: 12 h, values: [120, 60]}   # by day and by night
storage: {size: 600}

stocks:
  seals: {count: 1, lead_time: 3 days}

processes:
  clogging:
    states: [clean, clogged]
    transitions: {clean -> clogged: 4/year, clogged -> clean: 1/day}

components:
  P: {count: 3, capacity: 50, mttf: 6 months, mttr: 1 day, part: seals}
  filter: {process: clogging, capacity: {clean: 140, clogged: 80}}

gates:
  pumps: {parallel: [P]}
  supply: {series: [pumps, filter]}
