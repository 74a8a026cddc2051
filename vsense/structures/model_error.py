"""How the estimator's model differs from the truth."""

from typing import Annotated

from pydantic import Field

from vsense.settings import NonNegative, Settings

Relative = Annotated[float, Field(gt=-1)]


class ModelError(Settings):
    """Relative errors: the model has (1 + e) times the true value."""

    mass: Relative = 0.0
    """Scales the mass matrix."""
    stiffness: Relative = 0.0
    """Scales the stiffness matrix."""
    damping: Annotated[float, Field(ge=-1)] = 0.0
    """Scales the damping matrix."""

    def then(self, further: "ModelError") -> "ModelError":
        """Both errors, one on top of the other."""
        return ModelError(**{key: (1 + value) * (1 + getattr(further, key)) - 1 for key, value in self})


class ModelNoise(Settings):
    """White noise that the estimator assumes on every degree of freedom at each step."""

    displacement: NonNegative = 0.0
    """m. Standard deviation."""
    velocity: NonNegative = 0.0
    """m/s. Standard deviation."""
