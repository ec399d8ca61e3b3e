# A safety function in low demand: two transmitters out of three, a logic solver, and one valve out of two.
# Its mean unavailability is the PFDavg. The data are made up.
name: Safety function
horizon: 10 years
parameters: {interval: 1 year}
components:
  PT: {count: 3, failure_rate: 1000 FIT, hidden: 40%, mttr: 8 h, test: {every: interval}}
  solver: {failure_rate: 500 FIT, hidden: 1%, mttr: 8 h, test: {every: interval}}
  valve:
    count: 2
    failure_rate: 2000 FIT
    hidden: 100%
    mttr: 24 h
    test: [{every: 3 months, coverage: 60%}, {every: interval}]   # a partial stroke, and the proof test
gates:
  sensing: {need: 2, of: [PT]}
  closing: {need: 1, of: [valve]}
  function: {series: [sensing, solver, closing]}
common_causes:
  transmitters: {of: [PT], beta: 5%, beta_detected: 2%}
  valves: {of: [valve], beta: 10%}
