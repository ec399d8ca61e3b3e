name: A grid, a diesel and a relay
time_unit: h
horizon: 8760

parameters: {relay_repair: 500}

components:
  grid: {mttf: 1000, mttr: 10}
  diesel: {mttf: 200, mttr: 20, demand_failure: 0.02}
  relay: {mttf: 5000, mttr: relay_repair}

gates:
  blackout: {and: [grid, diesel]}

machines:
  starter:
    inputs: [control, main]
    states: {idle: [0], running: [1]}
    transitions:
      - idle -> running: not failed(control) and failed(main)
      - running -> idle: not failed(control) and not failed(main)

switches:
  changeover: {machine: starter, inputs: [relay, grid], outputs: [diesel]}
