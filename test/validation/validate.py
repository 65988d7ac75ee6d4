"""Reruns every comparison and writes docs/validation.md: `make validate`."""

import sys
import tempfile
from pathlib import Path

import regional
import sensitivity
from builders import SHARED
from field_model import FieldModel
from markdown import DOCS, blocks

from fluxscape.core.engine.batches import choose_engine
from fluxscape.core.models.registry import model_named
from fluxscape.core.progress import Quiet

WHAT_WAS_FITTED = """
`make fit` fits one set of constants to all sites at once. No site has a factor of its own.

- **Fitted:** the eight Costa Rican N2O means and three NO means, the four Queensland ranges, the three Kingaroy totals,
  a least ratio of young pasture to forest, and the expectation that poor drainage and more rain raise the flux.
- **Not fitted:** Kingaroy's daily course, the Queensland seasons, NPP and respiration, and all regional figures.
- **Seen while choosing the equations:** all of the above, and the Polish range. No data here are fully independent, and
  leaving a site out refits the constants, not the structure.

The Costa Rican and Queensland sites run on eight years of daily weather generated from their published annual
climate. *Other weather* is a second draw, which the fit did not use.
"""
DISTRUST = """
## Where not to trust it

- The only temperate check is a credible range. There is no N2O pulse at thaw, so cold regions are probably too low.
- Organic soils, flooded rice, drylands and soils below pH 4 are outside what was fitted.
- The depths and outflows of the drainage classes are assumed, and no poorly drained site was measured.
- Daily peaks are too small. Use annual totals.
- NO and N2 rest on three means and on none. Crop presets other than pasture and banana are assumed.
- Several constants end at a bound. `slash_cn` is far below the C:N of real wood: it stands in for nitrogen that
  clearing releases in ways the model lacks.
"""


def dndc_section(model, engine):
    field = FieldModel(model, engine)
    parts = (field.costa_rica(1.35), field.pasture_age(), field.queensland(), field.kingaroy(), field.responses())
    return blocks(
        "## The DNDC-type model",
        field.target_table(),
        "### What was fitted",
        WHAT_WAS_FITTED,
        field.constants(),
        *parts,
    )


def main():
    if not SHARED.exists():
        sys.exit(f"The validation needs the third-party data in {SHARED}; see docs/development.md.")
    model, engine = model_named("dndc"), choose_engine("auto", Quiet())
    with tempfile.TemporaryDirectory() as scratch:
        page = blocks(
            "# Validation",
            f"`make validate` writes this page, here for the parameter set `{model.parameter_set}`.",
            dndc_section(model, engine),
            "## Regional methods",
            regional.flux_times_area(),
            regional.atlantic_zone(model, engine),
            regional.options(),
            regional.intervals(),
            regional.polish_catchment(model, engine, Path(scratch)),
            "## Sensitivity",
            sensitivity.thesis_ranking(model, engine),
            sensitivity.kiese_indices(model, engine),
            sensitivity.summary_models(model, engine),
            DISTRUST,
        )
    (DOCS / "validation.md").write_text(page + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
