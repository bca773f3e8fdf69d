"""What the derived files have in common."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import h5py

from windgen._util.arrays import Array
from windgen.config.document import Document, with_section
from windgen.config.stored import Fitted, Section, StoredConfig
from windgen.models.parameters import Parameters
from windgen.storage.atomic import check_destination
from windgen.storage.field import Field, is_periodic
from windgen.storage.hdf5 import add_time_axis, create_file
from windgen.synthesis.transform import Harmonics

_INHERITED = ("title", "seed", "realization", "method", "scheme")


class Outcome(NamedTuple):
    summary: str
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Job:
    field: Field
    sources: Sequence[Path]
    """The field's file, then any config's."""
    other_config: Document | None
    overrides: Mapping[str, Any]
    output: Path
    force: bool
    threads: int

    @cached_property
    def stored(self) -> StoredConfig:
        return StoredConfig(self.field.attrs["config"], str(self.sources[0]))

    def fit(
        self, name: str, kind: type[Section], fit: Callable[[Section], Fitted]
    ) -> tuple[Section, Fitted]:
        return self.stored.fit(name, kind, fit, self.other_config, self.overrides)

    def harmonics(self, records: Array, component: str = "u") -> Harmonics:
        return Harmonics(records, self.field.attrs["dt"], is_periodic(self.field, component))

    def check_output(self, size: int) -> None:
        check_destination(self.output, self.force, size, self.sources)

    @contextmanager
    def create(self, name: str, section: Parameters, substeps: int = 1) -> Iterator[h5py.File]:
        attrs = self.field.attrs
        with create_file(self.output, self.force) as file:
            file.attrs.update(
                {key: attrs[key] for key in _INHERITED},
                content=name,
                config=with_section(attrs["config"], name, section.plain()),
                dt=attrs["dt"] / substeps,
            )
            add_time_axis(file, len(self.field.time) * substeps, attrs["dt"] / substeps)
            yield file
