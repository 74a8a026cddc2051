"""A frame from a SubDyn input file, in its old or new format."""

from typing import Annotated

import numpy as np
from pydantic import ValidationError

from vsense.errors import within
from vsense.files import DataFile
from vsense.formats.openfast import InputFile
from vsense.settings import Unit, Vector
from vsense.structures.frames.frame import FREEDOMS, Drawing, Frame, FrameMember, JointMass, JointSupport
from vsense.structures.section import Section


class Subdyn(Frame):
    """Its joints, circular members, reactions and masses, named by their numbers.

    Its interface joints follow the joint `transition`. Add the tower and the turbine with a frame's keys.
    """

    file: DataFile
    """The SubDyn input file."""
    transition: Annotated[Vector | None, Unit("m")] = None
    """Where that joint lies; by default amid the interface joints."""

    def given(self) -> Drawing:
        with within("file"):
            file = InputFile(self.file)
            try:
                return self._read(file)
            except ValidationError as error:
                first = error.errors()[0]
                raise file.error(f"{' '.join(map(str, first['loc'][:1]))} is not valid: {first['msg']}") from None

    def _read(self, file: InputFile) -> Drawing:
        joints = {f"{row[0]:.0f}": row[1:].tolist() for row in file.numbers("NJoints", "JointID", 4)}
        names, rows = file.table("NJoints", "JointID")
        for index, words in rows if "JointType" in names else ():
            if words[4:5] != ["1"]:
                raise file.error("only rigid joints (JointType 1) are supported", index)
        count = "NPropSets" if file.value("NPropSets", -1) >= 0 else "NPropSetsCyl"
        tubes = {row[0]: row[1:].tolist() for row in file.numbers(count, "PropSetID", 6)}
        (names, rows), sections, members = file.table("NMembers", "MemberID"), {}, {}
        for (index, words), row in zip(rows, file.numbers("NMembers", "MemberID", 5), strict=True):
            if "MType" in names and words[5:6] not in (["1"], ["1c"]):
                raise file.error("only circular beams (MType 1) are supported", index)
            if not ({row[3], row[4]} <= tubes.keys() and {f"{row[1]:.0f}", f"{row[2]:.0f}"} <= joints.keys()):
                raise file.error("this member names a joint or a circular section that the file does not have", index)
            (E, G, density, *first), last, name = tubes[row[3]], tubes[row[4]][3:], f"{row[3]:.0f}-{row[4]:.0f}"
            sections[name] = Section(
                diameter=[first[0], last[0]],
                thickness=[first[1], last[1]] if min(first[1], last[1]) > 0 else None,
                youngs_modulus=E,
                density=density,
                poisson_ratio=float(np.clip(E / (2 * G) - 1, -0.99, 0.499)) if G else None,
            )
            members[f"{row[0]:.0f}"] = FrameMember(joints=[f"{row[1]:.0f}", f"{row[2]:.0f}"], section=name)
        supports = [
            JointSupport(at=f"{row[0]:.0f}", fixed=[name for name, held in zip(FREEDOMS, row[1:], strict=True) if held])
            for row in file.numbers("NReact", "RJointID", 7)
        ]
        masses = []
        for index, words in file.table("NCmass", "CMJointID", required=False)[1]:
            values = [*(file.number(word, index) for word in words[:11]), *[0.0] * 11]
            if any(values[5:8]):
                raise file.error("products of inertia are not supported", index)
            masses.append(JointMass(at=f"{values[0]:.0f}", mass=values[1], inertia=values[2:5], offset=values[8:11]))
        tied = [f"{row[0]:.0f}" for row in file.numbers("NInterf", "IJointID", 1)]
        if not set(tied) <= joints.keys():
            raise file.error("an interface joint is not among the joints")
        if tied:
            joints["transition"] = self.transition or np.mean([joints[name] for name in tied], axis=0).tolist()
        return Drawing(joints, sections, members, supports, masses, {"transition": tied} if tied else {})
