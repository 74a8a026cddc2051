"""The turbine's template, with five minutes of simulated files for each weather."""

from vsense.cli.scaffold import STUDIES, write_new_files
from vsense.turbine.template import files as turbine


def write_turbine_site(folder, weathers):
    texts = turbine.simulated_files(weathers, {}, duration=300.0)
    files = {f"data/turbine/{name}": text.encode() for name, text in texts.items()}
    write_new_files(folder, files | {STUDIES / "turbine.yaml": turbine.STUDY.read_bytes()})
    return folder
