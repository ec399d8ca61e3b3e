"""A model whose every name would do harm if it were taken for markup."""

TAG = "</script><img src=x onerror=alert(1)>"
QUOTES = 'l\'"été" &amp; $\\nosuch$ \\N\\'
STATE = "<b>usé</b>"

HOSTILE = {
    "name": TAG,
    "description": TAG,
    "time_unit": "<i>",
    "horizon": 10,
    "processes": {
        "<p>": {
            "states": ["__proto__", STATE],
            "failed": [STATE],
            "transitions": {f'__proto__ -> "{STATE}"': 0.1},
        }
    },
    "components": {
        TAG: {"mttf": 10, "mttr": 1},
        QUOTES: {"mttf": 10, "mttr": 1, "demand_failure": 0.25},
        "constructor": {"process": "<p>"},
    },
    "gates": {"]]><!--": {"and": [TAG, QUOTES]}},
    "switches": {
        "<svg onload=alert(2)>": {"strategy": "earliest", "units": [TAG, QUOTES], "controller": "constructor"}
    },
}
NAMES = [*HOSTILE["components"], *HOSTILE["gates"], *HOSTILE["switches"]]
