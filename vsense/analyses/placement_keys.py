"""The keys of a placement."""

from typing import Annotated, Literal

from pydantic import Field

from vsense.analyses.candidates import Candidates, Zone
from vsense.errors import InputError
from vsense.estimators.base import PerInput
from vsense.records.setup import AnyLoad
from vsense.settings import Count, NonNegative, Positive, Seed, Settings, Unit, UnitOf
from vsense.structures.model_error import ModelError

Criterion = Literal["robust", "steady_state"]


class PlacementKeys(Settings):
    candidates: Annotated[dict[str, Candidates], Field(min_length=1)]
    """The sensors on offer, by type. The chosen sensors are named after their type."""
    count: Count
    """How many sensors to choose."""
    objective: list[str] | None = None
    """The names whose errors count. By default the targets, or under `steady_state` all that is estimated."""
    criterion: Criterion | None = None
    """`robust` is the error under the `model_error` below and under unnamed loads. `steady_state` is Cottone's: the
    error of a filter with an exact model. It is the default only for a study with parameters or without targets, or
    if the objective names an input, or a key is given that only it has."""
    model_error: ModelError = ModelError(stiffness=0.05)
    """How wrong the model may be. Each of its errors is taken on its own, with either sign. For `robust`."""
    loads: dict[str, AnyLoad] = Field(default_factory=dict)
    """The loads to design for, in place of all those of the record. Each acts alone, and they count alike whatever
    their size. For `robust`."""
    budget: Positive | None = None
    """The most that the chosen sensors may cost. Without it, the error is traded against their cost. For `robust`."""
    forbidden: list[Zone] = Field(default_factory=list)
    """Where no sensor may go."""
    spacing: Annotated[NonNegative, Unit("m")] = 0.0
    """The least distance between two of a type in the pool."""
    pool: Count = 100
    """How many candidates pass the screening."""
    screening: Literal["information", "signal"] = "information"
    """The pool takes the candidates that add most to what it already tells (`information`), or as published,
    those of best signal-to-noise ratio (`signal`, for `steady_state`). That can miss every sensor that matters."""
    method: Literal["elimination", "global", "even", "effective_independence", "random"] = "elimination"
    """The greedy or the `global` search for the least error, or a baseline; `even` spacing is for `robust`. A random
    set is drawn from all candidates, or with `screening: signal`, from that pool."""
    trials: Count = 5000
    """How many sets the `global` search may try. If the pool has no more, it tries all; otherwise it anneals."""
    exchange: bool = True
    """After the search, swap sensors while that helps."""
    seed: Seed = 0
    """The seed of a random set, and of the annealing."""
    instant: Annotated[NonNegative | None, Unit("s")] = None
    """Linearise for the parameters at this time, as published; by default over the whole record. For `steady_state`."""
    input_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """An unknown input's change over one sample; by default as in the training record. For `steady_state`."""
    parameter_step_std: Positive = 1e-4
    """A parameter's change over one sample, as a share of it. For `steady_state`."""

    def keys_only_for(self, criterion: Criterion) -> list[str]:
        """Those that are not at their default, and that the other criterion has no use for."""
        own = {
            "robust": ["model_error", "loads", "budget"],
            "steady_state": ["screening", "instant", "input_step_std", "parameter_step_std"],
        }
        fields = PlacementKeys.model_fields
        keys = [
            key for key in own[criterion] if getattr(self, key) != fields[key].get_default(call_default_factory=True)
        ]
        return keys + ["method"] * (criterion == "robust" and self.method == "even")

    def require_pool(self, size: int) -> None:
        """Raise `InputError` unless so many candidates are enough."""
        if self.count > size:
            raise InputError(f"{self.count} sensors is more than the pool's {size} candidates", "count")
