"""A frame from a SubDyn input file."""

from typing import Annotated

import numpy as np
from pydantic import ValidationError

from vsense.errors import InputError, within
from vsense.files import Companions, DataFile
from vsense.formats.subdyn import Substructure, Tube, read_subdyn, soil_files
from vsense.settings import Count, Unit, Vector
from vsense.structures.frames.element import Theory
from vsense.structures.frames.frame import FREEDOMS, Design, Frame, FrameMember, JointMass, JointSupport
from vsense.structures.section import Section


class Subdyn(Frame):
    """Its joints, circular members, reactions, soil files and masses, named by their numbers.

    Its interface joints follow the joint `transition`, or with several transition pieces `transition_1` and so on.
    Add the tower and the turbine with a frame's keys. The file's damping is not read.
    """

    file: Annotated[DataFile, Companions(soil_files)]
    """The SubDyn input file."""
    transition: Annotated[Vector | None, Unit("m")] = None
    """Where the joint `transition` lies; by default amid the interface joints."""
    theory: Theory | None = None  # type: ignore[assignment]
    """The beam theory of all members. By default the file's own have its FEMMod, and others `euler_bernoulli`."""
    divisions: Count | None = None  # type: ignore[assignment]
    """Elements per member. By default the file's own have their MDivSize or else its NDiv, and others 2."""

    def design(self) -> Design:
        with within("file"):
            source = read_subdyn(self.file)
        pieces = {f"transition_{number}": joints for number, joints in source.transitions.items()}
        if len(pieces) == 1:
            pieces = {"transition": pieces.popitem()[1]}
        elif pieces and self.transition:
            raise InputError(
                f"the file has several transition pieces; place {', '.join(pieces)} under joints", "transition"
            )
        centres = {
            name: self.transition or np.mean([source.joints[joint] for joint in joints], axis=0).tolist()
            for name, joints in pieces.items()
        }
        try:
            return self._with_members(source)._replace(joints=source.joints | centres, rigid_links=pieces)
        except ValidationError as error:
            first = error.errors()[0]
            what = first["loc"][0] if first["loc"] else "a section"
            raise InputError(f"{self.file}: {what} is not valid: {first['msg']}", "file") from None

    def _with_members(self, source: Substructure) -> Design:
        theory = self.theory or ("timoshenko" if source.timoshenko else "euler_bernoulli")
        members = {}
        for name, (joints, section, own_count) in source.members.items():
            elements = self.divisions or own_count or source.divisions or None
            members[name] = FrameMember(joints=joints, section=section, elements=elements, theory=theory)
        return Design(
            sections={name: _section(*ends) for name, ends in source.sections.items()},
            members=members,
            supports=[
                JointSupport(at=joint, fixed=[name for name, fixed in zip(FREEDOMS, held, strict=True) if fixed])
                for joint, (held, _) in source.reactions.items()
            ],
            masses=[
                JointMass(at=joint, mass=mass, inertia=inertia, offset=offset)
                for joint, mass, inertia, offset in source.masses
            ],
            soils={joint: soil for joint, (_, soil) in source.reactions.items() if soil},
        )


def _section(first: Tube, last: Tube) -> Section:
    walls = [tube.thickness or tube.diameter / 2 for tube in (first, last)]
    poisson = first.youngs_modulus / (2 * first.shear_modulus) - 1 if first.shear_modulus > 0 else 0.0
    return Section(
        diameter=[first.diameter, last.diameter],
        thickness=walls if first.thickness or last.thickness else None,
        youngs_modulus=first.youngs_modulus,
        shear_modulus=first.shear_modulus,
        density=first.density,
        poisson_ratio=float(np.clip(poisson, 0.0, 0.499)),
    )
