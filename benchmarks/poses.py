"""What zoom and tilt cost the exact solves. Usage: python -m benchmarks.poses"""

import time
from unittest.mock import patch

from benchmarks.common import main, show
from vsnsim.algorithms import exact
from vsnsim.algorithms.costs import QUADRATIC
from vsnsim.algorithms.instance import Instance
from vsnsim.algorithms.model import undominated
from vsnsim.analysis.solve import static_problem
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.schema import Scenario

_OPTICS = {
    "zooms": [{"range": 40, "pans": 16}, {"range": 60, "pans": 32}],
    "height": 6,
    "tilts": [10, 20, 35],
}


def _problem(seed):
    tree = {
        "seed": seed,
        "area": [250, 250],
        "cameras": {"count": 60, "range": 25, **_OPTICS},
        "targets": {"count": 50, "k": [1, 2, 3]},
    }
    deployment = Deployment(Scenario.model_validate(tree))
    return static_problem(deployment, deployment.first_sights, deployment.first_required)


def _solve(problems):
    started_s = time.process_time()
    plans = [exact.iqp(problem) for problem in problems]
    assert all(plan.status == "optimal" for plan in plans)
    return time.process_time() - started_s, [(plan.di_bound, len(plan.pans)) for plan in plans]


def dropping():
    """Five fields of 60 cameras with 168 poses each, and 50 targets."""
    problems = [_problem(seed) for seed in range(5)]
    instances = list(map(Instance.of, problems))
    kept = sum(len(undominated(instance, QUADRATIC)) for instance in instances)
    show("Share kept of the poses that hold a target", kept / sum(len(i.pairs) for i in instances))
    _solve(problems[:1])  # loads the solver
    quick_s, answers = _solve(problems)
    with patch.object(exact, "undominated", lambda instance, *_, **__: instance.pairs):
        slow_s, same_answers = _solve(problems)
    assert answers == same_answers
    show("iqp with every pose, over iqp with those kept", slow_s / quick_s)


if __name__ == "__main__":
    main([dropping])
