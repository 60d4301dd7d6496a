"""What a change of the model does to the choices that were made before it."""

import pytest

from sampler import InputError
from tests.page.sides import linked


@pytest.mark.parametrize(
    "query, change, void",
    [
        ("model=toy&dim=8&site_y=7", {"dim": 4}, "site_y"),
        ("model=toy&dim=2&placed=1,1", {"dim": 3}, "placed"),
        ("model=toy&dim=2&placed=1,1", {"start": "central"}, "placed"),
        ("model=rotor&n_t=16&site_y=15", {"n_t": 8}, "site_y"),
        ("model=u1&beta=8&length=8&fixed_ratio=8&site_y=63", {"beta": 2}, "site_y"),
        ("action=x^2%2By^2&observable=x_1", {"action": "x^2"}, "observable"),
        ("model=toy&update=radial", {"model": "rotor"}, "update"),
    ],
)
def test_a_choice_that_no_longer_fits_goes_and_the_others_stay(query, change, void):
    before = linked(f"{query}&seed=11&pace=20")
    after = before.changed(change)
    assert void in before.given
    assert void not in after.given
    assert (after.settings.seed, after.page["pace"]) == (11, "20")


def test_sites_that_are_still_there_stay_in_view():
    assert linked("model=toy&dim=8&site_x=1&site_y=0").changed({"dim": 4}).plane == (1, 0)


def test_a_bad_change_is_refused_rather_than_dropped():
    setup = linked("model=toy&dim=8")
    with pytest.raises(InputError, match="site_y"):
        setup.changed({"dim": 4, "site_y": 7})
    with pytest.raises(InputError, match="dim"):
        setup.changed({"dim": 0})


def test_a_choice_that_costs_too_much_is_not_dropped_in_silence():
    setup = linked("lattice=ring:100&n_t=1&n_md=10000")
    with pytest.raises(InputError, match="lower n_md or n_t"):
        setup.changed({"n_t": 400})
