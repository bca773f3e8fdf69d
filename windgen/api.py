"""The commands, as Python functions."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from windgen._util.machine import allowed_memory
from windgen._util.text import format_size
from windgen.config import ConfigSource, load_config
from windgen.config.loading import as_document
from windgen.config.sweep import Sweep
from windgen.errors import InputError, WindgenError, WindgenWarning
from windgen.run.campaign.files import Campaign, CampaignOptions
from windgen.run.campaign.runner import Runner
from windgen.run.plan import Plan, sample_bytes
from windgen.run.realization import run_to_arrays
from windgen.run.warnings import all_warnings
from windgen.storage.field import Field
from windgen.verification.opening import FieldSource, open_ensembles
from windgen.verification.verdict import Verdict, judge


def simulate(
    config: ConfigSource,
    *,
    realization: int = 0,
    threads: int | None = None,
    memory: str | int | None = None,
) -> Field:
    """One realisation as arrays. `memory` limits the work, not the arrays returned."""
    if not 0 <= realization < 2**32:
        raise InputError(f"realization counts from 0 and is below 2**32, got {realization}")
    plan = Plan(load_config(config), threads, memory)
    if plan.sea and plan.sea.has_quantiles and realization >= plan.config.simulation.realizations:
        raise InputError(
            f"realization {realization} has no quantile; raise simulation.realizations"
        )
    plan.require_memory()
    if sample_bytes(plan.config) + plan.memory > allowed_memory():
        raise InputError(
            f"the field takes {format_size(sample_bytes(plan.config))} and does not fit in memory; "
            "use simulate_to_file"
        )
    field = run_to_arrays(plan, realization)
    _warn(all_warnings(plan))
    return field


def simulate_to_file(
    config: ConfigSource,
    path: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
    threads: int | None = None,
    memory: str | int | None = None,
) -> list[Path]:
    """What `windgen simulate` does. Returns the paths written."""
    stem = Path(config).stem if isinstance(config, str | os.PathLike) else "wind"
    campaign = Campaign(Sweep(as_document(config)), os.fspath(path) if path else None, stem)
    tasks, _ = campaign.select(CampaignOptions(force=force))
    reports = list(Runner(campaign, threads, memory).run(tasks))
    _warn(line for each in reports if each.summary for line in each.summary["warnings"])
    if errors := [each.error for each in reports if each.error]:
        is_input = len(errors) == len(reports) and all(each.exit_code == 2 for each in errors)
        raise (InputError if is_input else WindgenError)("\n".join(dict.fromkeys(map(str, errors))))
    return [task.path for task in tasks]


def verify(*fields: FieldSource) -> Verdict:
    """Test a field, or several of one config as an ensemble, as `windgen verify` does."""
    with open_ensembles(fields) as ensembles:
        return judge(ensembles)


def _warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        warnings.warn(message, WindgenWarning, stacklevel=3)
