"""How the estimator's model differs from the truth."""

from itertools import zip_longest
from typing import Annotated, Any

from pydantic import Field

from vsense.settings import NonNegative, Seed, Settings, Unit
from vsense.structures.base import Structure

Relative = Annotated[float, Field(gt=-1)]
Dispersion = Annotated[float, Field(ge=0, lt=1)]


class ModelError(Settings):
    """Relative errors: the model has (1 + e) times the true value."""

    mass: Relative = 0.0
    """Scales the mass matrix, and leaves the damping matrix alone."""
    stiffness: Relative = 0.0
    """Scales the stiffness matrix, and leaves the damping matrix alone."""
    damping: Annotated[float, Field(ge=-1)] = 0.0
    """Scales the damping matrix."""
    youngs_modulus: Relative = 0.0
    """Scales every material's Young's modulus, and keeps the modal damping ratios."""
    density: Relative = 0.0
    """Scales every material's density, and keeps point masses, water and the modal damping ratios."""
    parameters: dict[str, Relative] = Field(default_factory=dict)
    """Scales any of the structure's parameters, by name, and keeps the modal damping ratios."""
    frequencies: list[Relative] = Field(default_factory=list)
    """Scales the first natural frequencies, one by one, and keeps their damping ratios."""
    mass_dispersion: Dispersion = 0.0
    """Draw the mass matrix from a Wishart distribution, with this relative spread in the Frobenius norm."""
    stiffness_dispersion: Dispersion = 0.0
    """Draw the stiffness matrix from a Wishart distribution, with this relative spread. Its inverse is then
    biased, so frequencies come out low on average."""
    seed: Seed = 0
    """The seed of the Wishart draws."""

    @property
    def sizes(self) -> list[float]:
        """Every error that it holds."""
        plain = [value for _, value in self if type(value) is float]
        return [*plain, *self.parameters.values(), *self.frequencies]

    def then(self, further: "ModelError") -> "ModelError":
        """Both errors, one on top of the other."""

        def both(first: float, second: float) -> float:
            return first + second + first * second

        own = self.parameters
        other = further.parameters
        values: dict[str, Any] = {
            key: both(value, getattr(further, key)) for key, value in self if type(value) is float
        }
        values["parameters"] = {name: both(own.get(name, 0), other.get(name, 0)) for name in own | other}
        values["frequencies"] = [
            both(*pair) for pair in zip_longest(self.frequencies, further.frequencies, fillvalue=0.0)
        ]
        return ModelError(**values, seed=self.seed + further.seed)

    def reshaping(self) -> "ModelError":
        """The part that changes the mode shapes."""
        drawn = self.mass_dispersion or self.stiffness_dispersion
        if not (drawn or self.youngs_modulus or self.density or self.parameters):
            return EXACT
        cleared = {"mass": 0.0, "stiffness": 0.0, "damping": 0.0, "frequencies": [], "seed": self.seed if drawn else 0}
        return self.model_copy(update=cleared)

    def factors(self, structure: Structure) -> dict[str, float]:
        """By name, what it multiplies the structure's parameters by."""
        found = {}
        for name, error in self.parameters.items():
            structure.require_parameter(name, "parameters", name)
            found[name] = 1 + error
        for key in "youngs_modulus", "density":
            error = getattr(self, key)
            if error:
                names = [name for name in structure.parameter_units() if name.startswith(key)]
                if not names:
                    structure.require_parameter(key, key)
                found |= {name: found.get(name, 1.0) * (1 + error) for name in names}
        return found


EXACT = ModelError()


class ModelNoise(Settings):
    """White noise on every degree of freedom at each step."""

    displacement: Annotated[NonNegative, Unit("m")] = 0.0
    """The standard deviation that is added to each displacement."""
    velocity: Annotated[NonNegative, Unit("m/s")] = 0.0
    """The standard deviation that is added to each velocity."""
    modal: bool = False
    """Apply these to the modal coordinates instead, which have unit modal mass."""
