import pytest
from hypothesis import given, settings

import rcsp
from instances.arrays.problem import to_names, to_problem
from rcsp_model.bounds.fixing.targets import fixing_steps
from rcsp_runtime.deadline import Deadline
from tests.support import instances, plain_objective
from validation import brute_force


@settings(max_examples=100)
@given(instances(plans=1, longest=5).filter(lambda instance: instance.plans[0].weight))
def test_fixing_ends_at_the_optimum_with_a_sequence_that_has_it(instance):
    problem, optimum = to_problem(instance), brute_force.optimum(instance)
    if not len(problem.q):
        return
    above = optimum + 5 * int(problem.option_weight.max() * problem.plan_weight[0])
    steps = list(fixing_steps(problem, 0, above, Deadline(), 1, 0))
    *_, best = (to_names(instance, s.sequences) for s in steps if s.sequences is not None)
    assert steps[-1].bound == plain_objective(instance, best) == optimum
    assert rcsp.check(instance, best).valid


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_classic_instance_is_proven_above_its_flow_bound(data, method):
    # The best value known for 6/76 is 6 (CSPLib's results page), and its flow bound is lower.
    solution = rcsp.solve(rcsp.benchmark("p6_76", classic=True), method, time_limit=300, threads=2)
    assert (solution.objective, solution.status) == (6, "optimal")
    assert solution.proof == "closing the flow"
