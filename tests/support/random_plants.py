"""Random small models that mix guards, delays and maintenance with switches, modes and triggers."""

import random

import gbdmp
from tests.support.random_models import random_condition, random_document

HORIZON = 24


def random_plants(count, times, **options):
    """`times` is "fixed", "exponential" or "mixed". The same arguments give the same models."""
    return (random_plant(seed, times, **options) for seed in range(count))


def random_plant(seed, times, **options):
    return gbdmp.load(random_plant_document(seed, times, **options))


def random_plant_document(seed, times, most_components=4, calendars=True):
    """It has the targets "top" and "other", and it may livelock."""
    rng = random.Random(f"{times} {seed}")
    for _ in range(100):
        document = _Draft(rng, times, calendars).plant(
            random_document(rng, most_components, rng.random() < 0.2)
        )
        try:
            if gbdmp.load(document).plant_keys:
                return document
        except gbdmp.ModelError:
            pass
    raise AssertionError("no draft loads")


class _Draft:
    def __init__(self, rng, times, calendars):
        self._rng, self._times, self._calendars = rng, times, calendars

    def plant(self, document):
        rng, components = self._rng, document["components"]
        document["gates"].pop("r", None)
        self._nodes = [*components, *(name for name in document["gates"] if name[0] == "g")]
        self._standard = [name for name, each in components.items() if "process" not in each]
        self._standard += [f"extra{number}" for number in range(rng.randint(0, 2))]
        self._nodes += self._standard
        for name in self._standard:
            components[name] = self._component() | self._upkeep()
        if len(self._standard) > 1 and rng.random() < 0.4:
            self._add_common_cause(document)
        for process in document["processes"].values():
            process["transitions"] = {move: self._transition() for move in process["transitions"]}
        for switch in document["switches"].values():
            switch |= self._some(0.3, delay=self._time(2))
        if rng.random() < 0.3:
            document["gates"]["late"] = {"grace": self._time(2), "of": rng.choice(self._nodes)}
            self._nodes.append("late")
        below = list(dict.fromkeys([document["top"], self._nodes[-1], *self._standard[:2]]))
        document["gates"]["plant"] = {
            "at_least": rng.randint(1, min(2, len(below))),
            "of": below,
        }
        document["targets"]["top"] = "failed(plant)"
        crews, stocks = (
            {f"crew{n}": self._crew() for n in (0, 1)},
            {f"stock{n}": self._stock() for n in (0, 1)},
        )
        return document | {"horizon": HORIZON, "top": "plant", "crews": crews, "stocks": stocks}

    def _some(self, chance, **keys):
        return {key: value for key, value in keys.items() if self._rng.random() < chance}

    def _time(self, most, can_be_zero=False):
        """Whole numbers, so that many events fall at one instant."""
        rng, mean = self._rng, self._rng.randint(1, most)
        kind = rng.choice(["fixed", "exponential", "weibull"]) if self._times == "mixed" else self._times
        if can_be_zero and rng.random() < 0.08:
            return {"law": "fixed", "value": 0}
        if kind == "fixed":
            return {"law": "fixed", "value": mean}
        return {"law": kind, "mean": mean} | ({"shape": 2} if kind == "weibull" else {})

    def _condition(self):
        tests = [f"failed({node})" for node in self._nodes] * 3
        tests += [f"required({node})" for node in self._nodes]
        tests += [f"mode({node}) == 0" for node in self._nodes]
        tests += [f"state({name}) == {state}" for name in self._standard for state in ("S", "W", "F2")]
        return random_condition(self._rng, tests, depth=1)

    def _transition(self):
        guard = self._some(0.3, when=self._condition())
        return self._time(5) | guard | (self._some(0.4, restart=True) if guard else {})

    def _component(self):
        return (
            {"time_to_failure": self._time(8)}
            | self._some(0.9, time_to_repair=self._time(4, can_be_zero=True))
            | self._some(0.3, standby_time_to_failure=self._time(12), demand_failure=0.25)
        )

    def _upkeep(self):
        rng = self._rng
        upkeep = self._some(0.65, crew=self._resource("crew"))
        upkeep |= self._some(0.4, part=self._resource("stock"), priority=rng.randint(-1, 2))
        upkeep |= self._some(0.15, stops_when=self._condition(), kijima=1)
        upkeep |= self._some(0.3, repair_restores=rng.choice([0.25, 0.5]))
        hidden = self._some(0.3, hidden=rng.choice([0.5, 1]), standby_hidden=rng.choice([0.5, 1]))
        if hidden and self._calendars:
            upkeep |= self._some(0.8, test=[self._test() for _ in range(rng.randint(1, 2))])
        if self._calendars:
            upkeep |= self._some(0.35, maintenance=[self._task() for _ in range(rng.randint(1, 2))])
        return upkeep | hidden

    def _resource(self, kind):
        return f"{kind}{int(self._rng.random() < 0.2)}"

    def _test(self):
        rng = self._rng
        test = {"every": rng.choice([3, 4, 6, 12])} | self._some(0.2, first=rng.randint(0, 4))
        test |= self._some(
            0.4, takes=self._time(2), crew=self._resource("crew"), coverage=rng.choice([0.3, 0.6])
        )
        return test | self._some(0.2, unless=self._condition())

    def _task(self):
        task = self._test() | self._some(0.4, part=self._resource("stock"), restores=0.5)
        if self._times != "exponential" and self._rng.random() < 0.3:
            task = {key: value for key, value in task.items() if key not in ("every", "first")}
            task["at_age"] = self._rng.randint(2, 5)
        return task

    def _crew(self):
        size = self._rng.choice([1, 1, 2])
        return {"size": size} | self._some(0.4, delay=self._time(2), preemptive=True)

    def _stock(self):
        count = self._rng.randint(1, 2)
        stock = {"count": count} | self._some(0.85, lead_time=self._time(6, can_be_zero=True))
        orders = self._some(0.4, reorder_at=self._rng.randint(0, count - 1), order_size=2)
        return stock | (orders if "lead_time" in stock else {})

    def _add_common_cause(self, document):
        """Its members need the same exponential data, so it is the one thing that is never fixed."""
        rng, members = self._rng, self._rng.sample(self._standard, min(len(self._standard), 3))
        data = {"mttf": 6} | self._some(0.4, standby_failure_rate=0.1, demand_failure=0.25, hidden=0.5)
        failures = "time_to_failure", "standby_time_to_failure", "demand_failure", "hidden", "standby_hidden"
        for name in members:
            own = document["components"][name]
            dropped = *failures, *["test"] * ("hidden" not in data)
            document["components"][name] = {k: v for k, v in own.items() if k not in dropped} | data
        shares = [0.5, 0.4][: len(members) - 1]
        model = rng.choice(
            [{"beta": 0.3}, {"beta": 0.4, "beta_detected": 0.2}, {"mgl": shares}, {"rate": 0.1}]
        )
        document["common_causes"] = {"together": {"of": members} | model}
