from itertools import pairwise

import numpy as np

import gbdmp
from gbdmp.model.mission import define_mission

YEAR = 8760


def pumps(task, count=1, horizon="10.3 years", **more):
    unit = {"count": count, "failure_rate": 0, "maintenance": task}
    gates = {"all": {"series": ["P"]}}
    return gbdmp.load({"horizon": horizon, "components": {"P": unit}, "gates": gates} | more)


def test_a_model_without_a_calendar_keeps_its_times():
    model = pumps({"at_age": 7}, horizon=200)
    assert define_mission(model).times == tuple(range(0, 201, 2))
    assert define_mission(pumps({"every": 7}), times=[1, 9]).times == (1, 9)


def test_the_curve_of_fixed_outages_has_their_true_area():
    task = {"every": "1 year", "takes": "72 h", "crew": "team"}
    result = gbdmp.simulate(pumps(task, 3, crews={"team": {"size": 1, "delay": 5}}), runs=2)
    area = np.diff(result.times) @ (result.unavailability.value[1:] + result.unavailability.value[:-1]) / 2
    assert abs(area - 10 * 3 * 72) < 0.01


def test_an_overhaul_of_a_random_length_shows_in_a_solution():
    result = gbdmp.solve(pumps({"every": "1 year", "takes": {"law": "exponential", "mean": 72}}))
    curve = dict(zip(result.times, result.unavailability.value.round(2), strict=True))
    assert [curve[3 * YEAR + delay] for delay in (0, 72, 5 * 72)] == [1, 0.37, 0.01]
    assert curve[max(time for time in curve if time < 3 * YEAR)] == 0


def test_thinning_keeps_a_rare_overhaul_among_many_dates():
    overhaul = {"every": "1 year", "first": 1000.5, "takes": 72}
    for often, count in (({"every": "4 s"}, 1), ({"every": "1 day", "stagger": True}, 600)):
        times = define_mission(pumps([often, overhaul], count)).times
        assert len(times) <= 1001
        assert all(earlier < later for earlier, later in pairwise(times))
        assert {1000.5 + year * YEAR + end for year in range(11) for end in (0, 72)} <= set(times)
