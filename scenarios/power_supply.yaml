name: Power supply of a pumping station, as a BDMP
description: >-
  A transformer feeds the busbar from the grid. When that supply is lost, its breaker must open, and then two
  diesels are called, one after the other. The figures are made up.
time_unit: h
horizon: 10000
top: busbar_lost
trimming: article

components:
  grid: {failure_rate: 2e-4, repair_rate: 0.25}
  transformer: {failure_rate: 2e-5, repair_rate: 0.01}
  breaker_stays_shut: {on_demand: 2e-4, repair_rate: 0.2}
  diesel_A_start: {on_demand: 0.02, repair_rate: 0.05, after: [breaker_stays_shut]}
  diesel_A: {failure_rate: 2e-3, standby_failure_rate: 2e-5, repair_rate: 0.05}
  diesel_B_start: {on_demand: 0.02, repair_rate: 0.05}
  diesel_B: {failure_rate: 2e-3, standby_failure_rate: 2e-5, repair_rate: 0.05}
  fuel_pumps: {items: 3, need: 2, repairers: 1, failure_rate: 1e-3, repair_rate: 0.1}
  protection: {failure_rate: 1e-5, repair_rate: 2e-3}
  short_circuit: {failure_rate: 1e-4, repair_rate: 0.1}

gates:
  busbar_lost: {or: [no_supply, fire]}
  no_supply: {and: [normal_supply_lost, backup_lost]}
  normal_supply_lost: {or: [grid, transformer]}
  backup_lost: {or: [breaker_stays_shut, fuel_pumps, diesels_lost]}
  diesels_lost: {and: [train_A_lost, train_B_lost]}
  train_A_lost: {or: [diesel_A_start, diesel_A]}
  train_B_lost: {or: [diesel_B_start, diesel_B]}
  # A short circuit does harm only if the protection has failed before it.
  fire: {then: [protection, short_circuit], until_repair_of: second}

triggers:
  - normal_supply_lost -> backup_lost
  - train_A_lost -> train_B_lost
