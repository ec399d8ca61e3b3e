name: A computer with a spare and a watchdog
time_unit: h
horizon: 1000

parameters: {lam: 1e-3, dormancy: 0}

components:
  main: {failure_rate: lam}
  reserve: {failure_rate: lam, standby_failure_rate: dormancy * lam}
  watchdog: {failure_rate: 5e-4}

gates:
  no_computer: {or: [none_left, unnoticed]}
  none_left: {spare: [main, reserve]}
  unnoticed: {pand: [watchdog, main]}
