name: Three pumps, of which two must run
time_unit: h
horizon: 8760

components:
  P1: &pump
    time_to_failure: {law: weibull, shape: 1.5, scale: 400}
    time_to_repair: {law: lognormal, mu: 3, sigma: 0.5}
    demand_failure: 0.02
  P2: *pump
  P3: *pump

gates:
  low_flow: {at_least: 2, of: [P1, P2, P3]}

switches:
  selector: {strategy: latest, units: [P1, P2, P3], need: 2}
