"""How tasks share the effort when some ask for the lead."""

from ore_factor.runtime.tasks import Lead, Schedule


def run(**plans):
    """Run tasks given as (lead, steps); return the winner and the steps that each made."""
    schedule, made = Schedule(), dict.fromkeys(plans, 0)

    def task(name, lead, steps):
        if lead is not None:
            yield lead
        for _ in range(steps):
            yield 1
            made[name] += 1
        return name

    for name, plan in plans.items():
        schedule.add(task(name, *plan))
    return schedule.run(), made


def test_the_smallest_answer_leads():
    winner, made = run(plain=(None, 100), large=(Lead.of(9, 1000), 100), small=(Lead.of(2, 1000), 320))
    assert winner == "small"
    assert 0 < made["plain"] <= 11
    assert 0 < made["large"] <= 12


def test_a_lead_ends_with_its_effort():
    winner, made = run(futile=(Lead.of(1, 64), 10**6), plain=(None, 100))
    assert winner == "plain"
    assert made["futile"] <= 64 + 100
