"""A file's place in keys."""

from pathlib import Path
from typing import Annotated

from vsense.cache.keys import content_key
from vsense.files import Companions, DataFile, digest
from vsense.settings import Settings


def listed(path):
    return [path.with_name(name) for name in path.read_text().split()]


class Listing(Settings):
    file: Annotated[DataFile, Companions(listed)] | None = None


def test_companions_are_part_of_the_key_whether_they_exist_or_not(folder):
    folder.write("main.txt", "part.txt")
    files = set()
    settings = Listing.model_validate({"file": "main.txt"}, context={"folder": folder.path, "files": files})
    assert {Path(name).name for name in files} == {"main.txt", "part.txt"}
    seen = [(content_key(settings), digest(settings.file, listed))]
    for name, text in ("part.txt", "1"), ("part.txt", "22"), ("main.txt", "part.txt more.txt"), ("more.txt", "3"):
        folder.write(name, text)
        seen.append((content_key(settings), digest(settings.file, listed)))
    assert len({key for key, _ in seen}) == len({content for _, content in seen}) == 5
    assert settings.model_dump(context={"folder": folder.path}) == {"file": "main.txt"}
