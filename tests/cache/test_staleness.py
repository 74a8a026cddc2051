"""Whatever a case reads decides whether it is cached. All runs share this process, and so all of its memos."""

import shutil
import textwrap
from pathlib import Path

import meshio
import numpy as np
import pytest
from inline import run_inline

import vsense
from vsense.cache.keys import case_key
from vsense.cache.physics import plant
from vsense.cache.store import Store
from vsense.pipeline.config import read_studies
from vsense.pipeline.plan import plan_study

STUDY = """
structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
inputs: {force: {kind: force, at: 1, signal: {kind: sine, amplitude: 20.0, frequency: 1.1}}}
sensors: {gauge: {kind: displacement, at: 1, noise: 1.0e-3}}
targets: {tip: {kind: displacement, at: 1}}
record: {kind: simulated, dt: 0.01, duration: 0.1}
estimator: {kind: "%s:Mine"}
report: []
sweep: {estimator.number: [1, 2]}
"""
ESTIMATOR = """
import functools, importlib, sys
from pathlib import Path
import numpy as np
import vsense
from vsense.files import DataFile
HERE = Path(__file__).parent
%s

class Mine(vsense.Estimator):
    number: int = 0
    name: str = ""
    file: DataFile | None = None

    def compute(self, model, measurements, known_inputs):
        return vsense.Estimate(np.zeros((len(measurements), 2)), np.full((len(measurements), 2), float(value(self))))
"""


def write_plugin(folder, code, where=".", module="mine"):
    folder.write(f"{where}/{module}.py", ESTIMATOR % textwrap.dedent(code))
    return folder.write(f"{where}/study.yaml", STUDY % module)


def values(study, overrides=None, score="predicted_std"):
    """How many cases were computed, and what each gives."""
    status = run_inline(study, overrides=overrides, cube=False)
    store = Store(Path("results").absolute())
    plan = plan_study(read_studies([study], overrides)[0], store)
    return status.computed, [round(store.header(name)["scores"][score][0], 6) for name in plan.files]


def write_number(path, number):
    if path.suffix == ".h5":
        with pytest.importorskip("h5py").File(path, "w") as file:
            file["x"] = number
    elif path.suffix == ".parquet":
        pyarrow = pytest.importorskip("pyarrow")
        pytest.importorskip("pyarrow.parquet").write_table(pyarrow.table({"x": [number]}), path)
    else:
        path.write_text(f"X = {number}\n" if path.suffix == ".py" else str(number))


READERS = {
    "at import": ("x.txt", "X = (HERE / 'x.txt').read_text()\nvalue = lambda self: X"),
    "in each case": ("x.txt", "value = lambda self: np.loadtxt(HERE / 'x.txt')"),
    "once, and remembered": ("x.txt", "x = functools.cache((HERE / 'x.txt').read_text)\nvalue = lambda self: x()"),
    "from the working folder": ("x.txt", "value = lambda self: Path('x.txt').read_text()"),
    "in a thread": (
        "x.txt",
        "from concurrent.futures import ThreadPoolExecutor as Pool\n"
        "value = lambda self: Pool().submit((HERE / 'x.txt').read_text).result()",
    ),
    "by HDF5": ("x.h5", "value = lambda self: __import__('h5py').File(HERE / ('x.' + 'h5'))['x'][()]"),
    "by HDF5, in a thread and elsewhere": (
        "hidden/x.h5",
        "import h5py\nfrom concurrent.futures import ThreadPoolExecutor as Pool\n"
        "value = lambda self: Pool().submit(h5py.File, HERE / 'hidden' / ('x.' + 'h5')).result()['x'][()]",
    ),
    "by Arrow": (
        "x.parquet",
        "import pyarrow.parquet as pq\nvalue = lambda self: pq.read_table(str(HERE / 'x.parquet'))['x'][0].as_py()",
    ),
    "a helper beside it": ("helper.py", "import helper\nvalue = lambda self: helper.X"),
    "a helper on the path": ("lib/far.py", "def value(self):\n    import far\n    return far.X"),
    "a helper by a path of its own": (
        "hidden/near.py",
        "sys.path.insert(0, str(HERE / 'hidden'))\nX = importlib.import_module('near').X\nvalue = lambda self: X",
    ),
}


@pytest.mark.parametrize(("name", "code"), READERS.values(), ids=READERS)
def test_what_a_plugin_reads(folder, monkeypatch, name, code):
    for path in "lib", "hidden":
        Path(path).mkdir()
    monkeypatch.syspath_prepend(folder.path / "lib")
    study = write_plugin(folder, code)
    write_number(Path(name), 3)
    assert values(study) == (2, [3, 3])
    assert values(study) == (0, [3, 3])
    write_number(Path(name), 40)
    assert values(study) == (2, [40, 40])
    write_number(Path(name), 3)
    assert values(study) == (0, [3, 3])


def test_a_module_with_an_accent(folder):
    study = write_plugin(folder, "value = lambda self: 3", module="schätzer")
    assert values(study) == (2, [3, 3])
    write_plugin(folder, "value = lambda self: 40", module="schätzer")
    assert values(study) == (2, [40, 40])


def test_a_file_that_appears(folder):
    study = write_plugin(folder, "value = lambda self: len(list((HERE / 'data').glob('*.csv')))")
    folder.write("data/a.csv", "")
    assert values(study) == (2, [1, 1])
    folder.write("data/b.csv", "")
    assert values(study) == (2, [2, 2])


def test_h5py_is_followed_from_its_first_import_in_a_worker(folder):
    study = write_plugin(folder, READERS["by HDF5"][1])
    write_number(Path("x.h5"), 3)
    assert "2 computed" in folder.vsense("run", study, "--cores", 1)
    assert vsense.status(study).cached == 2
    write_number(Path("x.h5"), 40)
    assert vsense.status(study).missing == 2


def test_a_file_that_one_case_names_concerns_that_case_alone(folder):
    study = write_plugin(folder, "x = functools.cache(Path.read_text)\nvalue = lambda self: x(HERE / self.name)")
    sweep = {"sweep": {"estimator.number": [1, 2], "estimator.name": ["a.txt", "b.txt"]}}
    folder.write("a.txt", "1")
    folder.write("b.txt", "2")
    assert values(study, sweep) == (4, [1, 2, 1, 2])
    folder.write("a.txt", "30")
    assert values(study, sweep) == (2, [30, 2, 30, 2])


def test_equal_files_with_different_neighbours(folder):
    study = write_plugin(folder, "value = lambda self: Path(self.file).with_suffix('.gain').read_text()")
    for run, gain in ("a", "1"), ("b", "2"):
        folder.write(f"{run}/record.csv", "the same")
        folder.write(f"{run}/record.gain", gain)
    assert values(study, {"sweep": {"estimator.file": ["a/record.csv", "b/record.csv"]}}) == (2, [1, 2])


def test_a_log_that_a_plugin_writes_keeps_the_cache(folder):
    code = """
    def value(self):
        with open(HERE / "calls.txt", "a") as log:
            log.write("x")
        if len((HERE / "calls.txt").read_text()) > 2:
            raise ValueError("too often")
        return 3
    """
    assert values(write_plugin(folder, code)) == (2, [3, 3])
    assert values(write_plugin(folder, code)) == (0, [3, 3])


def test_copies_of_a_project_share_results_only_while_their_data_agree(folder):
    """The plug-in reads from above its folder, so the copy's result could be taken for the original's."""
    write_plugin(folder, "value = lambda self: (HERE.parent / 'x.txt').read_text()", "a/studies")
    folder.write("a/x.txt", "3")
    assert values("a/studies/study.yaml") == (2, [3, 3])
    shutil.copytree("a", "b")
    assert values("b/studies/study.yaml") == (0, [3, 3])
    folder.write("b/x.txt", "40")
    Path("b/studies/study.yaml").rename("b/studies/other.yaml")
    first, second = run_inline("a/studies/study.yaml", "b/studies/other.yaml")
    assert (first.computed, second.computed) == (0, 2)
    assert [vsense.open_cube(name)["predicted_std"].max().values for name in ("study", "other")] == [3, 40]


def test_a_stored_stage_passes_on_what_it_read(folder):
    study = write_plugin(folder, "value = lambda self: 1")
    code = """
    from pathlib import Path
    import numpy as np
    from vsense.loads.base import Signal

    class Level(Signal):
        def sample(self, count, *_):
            return np.full(count, float((Path(__file__).parent / "level.txt").read_text()))
    """
    folder.write("level.py", code)
    changes = {"inputs.force.signal": {"kind": "level:Level"}}
    folder.write("level.txt", "1000")
    _, (small, _) = values(study, changes, "rmse")
    assert values(study, changes | {"sweep.estimator.number": [3]}, "rmse") == (1, [small])
    folder.write("level.txt", "20000")
    computed, large = values(study, changes | {"sweep.estimator.number": [1, 2, 3]}, "rmse")
    assert (computed, large) == (3, pytest.approx([20 * small] * 3, rel=1e-4))


def test_a_record_that_uses_the_structure(folder):
    study = write_plugin(folder, "value = lambda self: 1")
    code = """
    import numpy as np
    from vsense.records.base import Record, Samples

    class Frequency(Record):
        def acquire(self, setup, truth):
            return {"frequency": truth.frequencies[:1]}

        def observe(self, setup, truth, acquired):
            time = np.arange(10) * 0.01
            reference = np.full((10, 2), acquired["frequency"][0])
            return Samples(time, 0.01, time[:, None], np.zeros((10, 0)), reference, np.ones(1))
    """
    folder.write("ringing.py", code)
    springs = np.array([1000.0, 4000.0, 9000.0])
    changes = {"record": {"kind": "ringing:Frequency"}, "sweep": {"structure.springs.0": springs.tolist()}}
    assert values(study, changes, "rmse")[1] == pytest.approx(np.sqrt(springs / 10) / (2 * np.pi), rel=1e-5)


def test_a_view_that_reads_a_file_is_drawn_again(folder):
    study = write_plugin(folder, "value = lambda self: 1")
    code = """
    from pathlib import Path
    from vsense.report.base import View

    class Copy(View):
        def write(self, cube, output):
            (path,) = output.add("tables", None, ["csv"], "A copy")
            path.parent.mkdir(exist_ok=True)
            path.write_text((Path(__file__).parent / "x.txt").read_text())
    """
    folder.write("copying.py", code)
    for text in "3", "40":
        folder.write("x.txt", text)
        run_inline(study, overrides={"report": [{"kind": "copying:Copy"}]})
        assert Path("results/study/tables/Copy.csv").read_text() == text


def test_only_the_views_whose_cases_changed_are_drawn_again(folder):
    study = write_plugin(folder, "value = lambda self: self.number")
    report = [{"kind": "table", "name": "whole"}, {"kind": "table", "name": "one", "select": {"estimator.number": 1}}]

    def drawn(**changes):
        run_inline(study, overrides={"report": report} | changes)
        return np.array([Path(f"results/study/tables/{name}.csv").stat().st_mtime_ns for name in ("whole", "one")])

    first = drawn()
    assert (drawn(title="Another title") == first).all()
    assert "Another title" in Path("results/study/report.html").read_text()
    assert (drawn(**{"sweep.estimator.number": [1, 2, 3]}) == first).tolist() == [False, True]


TRAINED = """
structure: {kind: chain, masses: [10.0, 10.0], springs: [9000.0, 8000.0], damping_ratio: 0.02}
sensors: {d1: {kind: displacement, at: 1, channel: d1, noise_ratio: 0.01}}
targets: {d2: {kind: displacement, at: 2, channel: d2}}
record: {kind: measured, file: scored.csv}
estimator: {kind: regression}
training: {records: [{file: 'train/**/*.csv'}]}
report: []
"""


def write_record(path, gain, seed):
    first = np.random.default_rng(seed).normal(size=2000)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    columns = np.column_stack([np.arange(2000) * 0.01, first, gain * first])
    np.savetxt(path, columns, delimiter=",", header="time [s],d1 [m],d2 [m]", comments="")


def test_the_matches_of_a_pattern_are_an_input(folder):
    """Trained on gains of 2 and 4 alike, a regression finds 3, which is half off."""
    study = folder.write("odd [name]/study.yaml", TRAINED)
    write_record("odd [name]/scored.csv", 2, seed=0)
    write_record("odd [name]/train/a.csv", 2, seed=1)
    right, half_off = pytest.approx([0], abs=0.03), pytest.approx([0.5], abs=0.06)
    assert values(study, score="nrmse") == (1, right)
    other = Path("odd [name]/train/later/b.csv")
    write_record(other, 4, seed=2)
    assert values(study, score="nrmse") == (1, half_off)
    other = other.rename(other.with_suffix(".old"))
    assert values(study, score="nrmse") == (0, right)
    other = other.rename(other.with_name("c.csv"))
    assert values(study, score="nrmse") == (0, half_off)
    other.unlink()
    assert values(study, score="nrmse") == (0, right)


def test_a_path_from_the_home_folder_follows_the_user(folder, monkeypatch):
    study = folder.write("study.yaml", TRAINED)
    from_home = {"training.records": [{"file": "~/a.csv"}]}
    write_record("scored.csv", 2, seed=0)
    for home, gain in ("first", 2), ("second", 4):
        write_record(f"{home}/a.csv", gain, seed=1)
        monkeypatch.setenv("HOME", str(folder.path / home))
        assert values(study, from_home, score="nrmse") == (1, pytest.approx([gain / 2 - 1], abs=0.1))


MODELS = Path(__file__).parents[1] / "inputs" / "models"


def key_and_frequency(study):
    """A fresh look at a study: its first case's key, and its structure's first natural frequency."""
    case = read_studies([study])[0].case(())
    return case_key(case), plant(case.structure, None).frequencies[0]


def write_mesh_with_include(points, cells):
    nodes = "".join(f"{number}, {x}, {y}, {z}\n" for number, (x, y, z) in enumerate(points, 1))
    elements = "".join(f"{number}, {', '.join(map(str, cell + 1))}\n" for number, cell in enumerate(cells, 1))
    Path("nodes.inc").write_text(f"*Node\n{nodes}")
    Path("outer.inc").write_text("*Include, input=nodes.inc\n")
    kind = "C3D4" if cells.shape[1] == 4 else "C3D10"
    Path("mesh.inp").write_text(f"*INCLUDE, INPUT=outer.inc\n*Element, type={kind}\n{elements}")
    return "mesh.inp"


def write_mesh_with_hdf5(points, cells):
    pytest.importorskip("h5py")
    meshio.write_points_cells("mesh.xdmf", points, [("tetra" if cells.shape[1] == 4 else "tetra10", cells)])
    return "mesh.xdmf"


@pytest.mark.parametrize("write", [write_mesh_with_include, write_mesh_with_hdf5])
def test_a_mesh_that_is_edited_through_another_file(folder, write):
    mesh = meshio.read(MODELS / "flat.inp")
    found = []
    for length in 1.0, 2.0:
        name = write(mesh.points * [1, 1, length], mesh.cells[0].data)
        study = folder.write("study.yaml", (MODELS / "flat.yaml").read_text().replace("flat.inp", name))
        found.append((Path(name).read_bytes(), *key_and_frequency(study)))
    (text, key, frequency), (same_text, other_key, lower_frequency) = found
    assert text == same_text
    assert key != other_key
    assert lower_frequency < 0.6 * frequency
