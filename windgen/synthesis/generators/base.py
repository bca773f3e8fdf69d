"""What a generator is given, and what it declares to the rest of windgen."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple, get_args

from windgen._util.arrays import Array
from windgen._util.registry import Class, add_to
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.grid import Scheme
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Block, Progress, Setup, Tensor
from windgen.synthesis.resources import PROCESS_BYTES

if TYPE_CHECKING:
    from windgen.synthesis.generators.ar.fit import ArFit

GENERATORS: dict[str, type["Generator"]] = {}
_REPAIR_WORTH_A_WARNING = 0.01


class ErrorBounds(NamedTuple):
    """How far `verify` should let a field lie from its target, besides sampling error."""

    coherence: float
    repair: float
    """Added to `coherence` at the frequencies that were repaired."""
    spectra: float
    """A share of each spectrum."""


class Generator(ABC):
    name: ClassVar[str]
    schemes: ClassVar[tuple[Scheme, ...]] = get_args(Scheme)
    """For any other scheme it gets the first of these, and the run says so."""
    has_lines: ClassVar[bool] = True
    """False for a filter, whose spectrum is continuous. `verify` then reads its `fits`."""
    takes_records: ClassVar[bool] = True
    takes_evolution: ClassVar[bool] = True
    """Whether fields of one seed at several speeds blend into an evolutionary one."""
    needs_tensor: ClassVar[bool] = False
    splits_over_ranks: ClassVar[bool] = False
    """Whether MPI ranks can make one field together, through `setup.resources.comm`."""
    whole_histories: ClassVar[bool] = False
    """Whether each block spans the whole duration."""
    is_dense: ClassVar[bool] = True
    """Whether its memory grows with the square of the number of points."""
    reference_method: ClassVar[str] = "fft"
    """The method with which `verify` simulates the measured points anew."""
    used_keys: Sequence[str] = ()
    """Which of the five keys in `Setup` it reads. A run names any other that was given."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.diagnostics = Diagnostics()
        self.memory, self.scratch = PROCESS_BYTES, 0
        """Estimates in bytes: the peak of memory, and temporary disk space."""
        self.factorises_once = False
        """Whether later realisations reuse the first one's factors."""
        self.choices: dict[str, int] = {}
        """Values that it chose for keys of `simulation`. They are stored with the config."""

    @classmethod
    def create(cls, setup: Setup) -> "Generator":
        """The generator that will run. It may be of another class, as `auto`'s is."""
        return cls(setup)

    @classmethod
    def refusal(cls, positions: Array, tolerance: float) -> str | None:
        """Why it cannot make a coherent field at these distinct points, if so."""
        return None

    @classmethod
    def tensor_refusal(cls, tensor: Tensor, f_up: float) -> str | None:
        """As `refusal`, for the field of a tensor."""
        return None

    @abstractmethod
    def blocks(self, stream: RandomStream, progress: Progress) -> Iterator[Block]:
        """One realisation: every sample of every channel, once."""

    @cached_property
    def fits(self) -> Sequence["ArFit"]:
        return ()

    @cached_property
    def notes(self) -> list[str]:
        return []

    @cached_property
    def warnings(self) -> list[str]:
        """Those that are known before it runs."""
        return []

    def cause_of_errors(self, past_limits: bool) -> tuple[str, str | None] | None:
        """After a run: the main cause and its remedy, if the errors are worth a warning.

        The remedy is None if the fault lies in the coherence that was asked for.
        """
        repair, error = self.diagnostics.largest_repair, self.diagnostics.interpolation_error
        if repair > _REPAIR_WORTH_A_WARNING or (past_limits and repair > error):
            return (
                "no field has exactly the coherence asked for; making it valid changed a "
                f"coherence by {repair:.2g} at {self.diagnostics.largest_repair_f:.3g} Hz"
            ), None
        cause = f"interpolation moves a coherence by up to {error:.2g}"
        return (cause, "Lower simulation.tolerance") if past_limits else None

    def error_bounds(self, recorded: Callable[[str], float]) -> ErrorBounds:
        """From a file's `recorded` attributes, as far as this method can have caused them."""
        error = min(recorded("interpolation_error"), self.setup.tolerance)
        return ErrorBounds(error, recorded("repair_change"), recorded("point_error"))


def register(generator: Class) -> Class:
    """Makes a generator's name a value of `simulation.method`."""
    return add_to(GENERATORS, generator)
