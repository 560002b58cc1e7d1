"""The worked example of the paper's Section 3."""

import pytest
from commands import EXAMPLES
from variants import PAPER_VARIANTS

from bcetools import read, solve
from bcetools.core.conversion import cut_record, nogood_record
from bcetools.core.cp.literals import at_least, unused, used
from bcetools.core.cp.model import Model
from bcetools.core.cuts.nogood import cuts_from
from bcetools.core.network import Network
from bcetools.core.packed import zeros
from bcetools.problem.scaled import scaled

FIGURE_4 = read(EXAMPLES / "figure4.vrp")
PROBLEM = scaled(FIGURE_4)


@pytest.fixture
def model():
    model = Model(Network(PROBLEM))
    assert model.engine.start()
    return model


def starts_from(model, customer, time):
    return at_least(model.times.of(customer), time * PROBLEM.scale)


def reason_for(model, literal):
    return set(model.trail.reason(model.trail.entry_of(literal)))


def branch_to_the_conflict(model):
    arc = model.network.arc
    for decision in (unused(arc(4, 6)), unused(arc(3, 6)), used(arc(0, 1))):
        assert model.engine.assume(decision)
    assert not model.engine.assume(used(arc(6, 2)))


def test_the_inferences_and_their_reasons_are_those_of_figure_5(model):
    arc = model.network.arc
    branch_to_the_conflict(model)
    assert reason_for(model, starts_from(model, 6, 30)) == {unused(arc(4, 6))}
    assert reason_for(model, used(arc(5, 6))) == {unused(arc(3, 6)), unused(arc(4, 6))}
    assert reason_for(model, unused(arc(5, 2))) == reason_for(model, unused(arc(5, 7))) == {used(arc(5, 6))}
    assert reason_for(model, unused(arc(6, 7))) == {used(arc(6, 2))}
    assert reason_for(model, used(arc(2, 7))) == {unused(arc(6, 7)), unused(arc(5, 7))}
    assert reason_for(model, starts_from(model, 2, 40)) == {used(arc(6, 2)), starts_from(model, 6, 30)}


def test_the_first_uip_is_equation_12(model):
    arc = model.network.arc
    branch_to_the_conflict(model)
    assert set(model.analysis.first_uip()) == {used(arc(6, 2)), unused(arc(5, 7)), starts_from(model, 6, 30)}


@pytest.mark.parametrize("strengthen", [False, True])
def test_the_nogood_in_arcs_is_equation_13_and_gives_a_general_cut(model, strengthen):
    branch_to_the_conflict(model)
    model.analysis.first_uip()
    nogood = model.analysis.in_arcs(zeros(0))
    record = nogood_record(model.network, nogood)
    assert (record.used, record.unused) == ([(6, 2)], [(4, 6), (5, 7)])
    [cut] = [cut_record(model.network, cut) for cut in cuts_from(model.network, nogood, strengthen)]
    assert (cut.kind, cut.terms, cut.at_least) == ("general", [(4, 6, 1), (5, 7, 1), (6, 2, -1)], 0)


def test_the_learnt_clause_prevents_the_conflict(model):
    branch_to_the_conflict(model)
    model.engine.clauses.learn(model.analysis.first_uip())
    model.engine.backtrack(2)
    assert model.trail.is_free(model.network.arc(6, 2))
    assert model.engine.clauses.attach()
    assert model.trail.is_unused(model.network.arc(6, 2))


@pytest.mark.parametrize("settings", PAPER_VARIANTS)
def test_the_network_needs_four_routes(settings):
    solution = solve(FIGURE_4, settings)
    assert (solution.status, solution.objective, len(solution.routes)) == ("optimal", 110, 4)
