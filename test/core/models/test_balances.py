import numpy as np
import pytest
from random_fields import random_members

from fluxscape.core.engine.batches import choose_engine
from fluxscape.core.models.century.model import CenturyModel
from fluxscape.core.models.column.stocks import stocks
from fluxscape.core.models.dndc.model import DndcModel
from fluxscape.core.models.interface import Members
from fluxscape.core.progress import Quiet
from fluxscape.core.values import flatten

MODELS = pytest.mark.parametrize("model", [DndcModel(), CenturyModel()], ids=lambda model: model.name)


@MODELS
@pytest.mark.parametrize("age", [np.nan, 1])
@pytest.mark.parametrize(("banded", "grazed"), [(False, False), (True, False), (False, True), (True, True)])
def test_water_carbon_and_nitrogen_close_and_no_pool_goes_negative(model, banded, grazed, age):
    members = random_members(360, 2 * banded + grazed, banded, grazed)
    fields = model.fields(
        Members(members.inputs.assign(age_years=age), members.weather), choose_engine("numba", Quiet())
    )
    state, site = fields.at_start_of_year()
    for start in range(0, 365, 5):
        before = stocks(state, site, fields.day)
        state, f = fields.advance(state, site, np.arange(360), fields.years.reported, start, 5)
        after, removed = stocks(state, site, fields.day), f.harvested + f.kept_by_animals
        held = [(s.water_mm, s.plant.c + s.soil.c, s.plant.n + s.soil.n + s.mineral_n) for s in (before, after)]
        gained = (f.rain_mm + f.irrigation_mm, f.npp_c + f.manure.c + f.supplement.c, f.gained_n)
        lost = (f.et_mm + f.runoff_mm + f.drainage_mm, f.soil.co2 + removed.c, f.lost_n + removed.n)
        for old, new, gain, loss in zip(*held, gained, lost):
            # The second term is the rounding of the stocks themselves, which matters where nothing moves.
            assert np.all(np.abs(new - old - gain + loss) <= 1e-9 * (gain + np.abs(loss)) + 1e-14 * old)
        pools = (
            state.physics.snow_mm,
            state.physics.water_mm,
            state.plant,
            state.dead_wood,
            state.columns,
            state.deep_nitrate,
        )
        assert np.min(flatten(pools)) >= 0
        assert np.min(flatten(f.soil)) >= -1e-12
        assert np.isfinite(flatten(f)).all()


@MODELS
@pytest.mark.parametrize(("count", "patched"), [(108, False), (36, True), (2, False)])
def test_the_engines_agree(model, count, patched):
    members = random_members(count, 7, patched, patched)
    first, second = (model.annual(members, choose_engine(name, Quiet())) for name in ("numpy", "numba"))
    assert np.allclose(first, second, rtol=1e-6, atol=1e-9)
