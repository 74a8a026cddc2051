"""A user's structure takes part in drawing and caching just by having the methods."""

import numpy as np

from vsense.cache.physics import prepared
from vsense.structures.base import Matrices, Structure
from vsense.structures.drawing import deflection_of, details_of, outline_of


class Plain(Structure):
    def matrices(self):
        return Matrices(np.eye(1), np.eye(1))

    def row(self, point):
        return np.ones(1)

    def translation(self):
        return np.ones(1)


class Elaborate(Plain):
    def preparation(self):
        return ["spring"]

    def prepare(self):
        return {"stiffness": np.array([[7.0]])}

    def matrices(self):
        return Matrices(np.eye(1), self._prepared["stiffness"])

    def outline(self):
        return np.zeros((1, 2, 3))


def test_the_optional_methods_are_found_or_done_without():
    plain = Plain()
    assert prepared(plain, None) is plain
    assert outline_of(plain) is None
    assert details_of(plain) == []
    assert prepared(Elaborate(), None).matrices().stiffness == 7
    assert outline_of(Elaborate()).shape == (1, 2, 3)
    assert deflection_of(Elaborate(), np.eye(1)) is None


class Extending(Elaborate):
    def preparation(self):
        return [Plain.preparation(self)]

    def prepare(self):
        return Plain.prepare(self) | super().prepare()

    def deflection(self, shapes):
        return super().deflection(shapes)


def test_every_structure_has_the_optional_methods_to_call_or_extend():
    assert prepared(Extending(), None).matrices().stiffness == 7
    assert Extending().deflection(np.eye(1)) is None
    chain = Structure.parse({"kind": "chain", "masses": [1.0], "springs": [4.0]})
    assert chain.preparation() is None
    assert chain.with_prepared(chain.prepare()).matrices().stiffness == 4
    assert Plain().outline() is None
