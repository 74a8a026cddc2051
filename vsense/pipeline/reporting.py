"""A study's views and its page: which of them are current, and drawing the others."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vsense.cache.code import all_code
from vsense.cache.keys import content_key, hash_of
from vsense.cache.variants import Variant
from vsense.files import digest, write_text
from vsense.plugins import reads
from vsense.report import manifest
from vsense.report.base import Output, View
from vsense.report.selection import checked_views
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr

LISTINGS = ".views"


@dataclass(frozen=True)
class Listing:
    """What a view drew, and from what."""

    key: str
    """A hash of the view's settings and code."""
    cube: str
    """The fingerprint of the whole cube."""
    part: str
    """A hash of the part of the cube that the view selects; empty if that is not known."""
    entries: list[dict[str, Any]]
    """Its figures and tables, for the page."""
    variant: str | None
    """What else a user's view has read."""
    drawn: str = ""
    """A hash of its files. Snakemake puts the last listing back if a job fails, which may have changed some."""

    @classmethod
    def read(cls, folder: Path, stem: str) -> Listing | None:
        try:
            return cls(**json.loads((folder / LISTINGS / f"{stem}.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, folder: Path, stem: str) -> None:
        write_text(folder / LISTINGS / f"{stem}.json", json.dumps(asdict(self)))

    def files_hash(self, folder: Path) -> str:
        return hash_of([digest(folder / name) for name in self.files])

    @property
    def files(self) -> list[str]:
        return [name for entry in self.entries for name in entry["files"]]


@dataclass(frozen=True)
class Report:
    """The views of a study and the heading of its page. Its methods take the study's `folder` of results."""

    heading: dict[str, Any]
    settings: dict[str, dict[str, Any]]
    keys: dict[str, str]
    """These two are by the stem of each view's file names."""
    home: str | None
    """The folder of the study's file, where users' views lie."""
    page_key: str

    @classmethod
    def of(
        cls, heading: dict[str, Any], listed: list[Any] | None, outline: Outline, home: str | None, narrowed: bool
    ) -> Report:
        """Validate the `listed` views, or choose the default ones."""
        views = dict(checked_views(listed, outline, home, narrowed))
        settings = {stem: view.model_dump(exclude_unset=True) for stem, view in views.items()}
        keys = {stem: content_key([view, all_code()]) for stem, view in views.items()}
        templates = digest(Path(manifest.__file__).with_name("templates"))
        shown = [templates, heading.get("title"), heading.get("question"), heading.get("uncertain"), list(keys.items())]
        return cls(heading, settings, keys, home, hash_of([shown, all_code()]))

    def _intact(self, folder: Path, stem: str) -> Listing | None:
        """The view's listing, unless the view, what it reads or its files have changed."""
        listing = Listing.read(folder, stem)
        if listing is None or listing.key != self.keys[stem]:
            return None
        if listing.variant and not Variant.parse(listing.variant).is_current(self.home):
            return None
        return listing if listing.drawn == listing.files_hash(folder) else None

    def has_view(self, folder: Path, stem: str, cube: str) -> bool:
        """Whether a view is drawn from the cube with this fingerprint."""
        listing = self._intact(folder, stem)
        return listing is not None and listing.cube == cube

    def has_page(self, folder: Path, cube: str) -> bool:
        return manifest.is_current(folder, self._fingerprint(folder, cube))

    def _fingerprint(self, folder: Path, cube: str) -> str:
        listings = [Listing.read(folder, stem) for stem in self.keys]
        variants = [listing and listing.variant for listing in listings]
        return hash_of([cube, self.page_key, variants])

    def draw(
        self, folder: Path, stem: str, cube: xr.Dataset, part_of: Callable[[xr.Dataset], str] | None, again: bool
    ) -> None:
        """Write a view's files and its listing.

        Unless asked to draw `again`, the files stay if `part_of` the selected cube is what they were drawn from.
        """
        view = View.parse(self.settings[stem], {"folder": self.home})
        selected = view.selected(cube)
        is_own = ":" not in view.kind  # A user's view may show anything of the study.
        part = part_of(selected) if part_of and is_own else ""
        fingerprint = cube.attrs["fingerprint"]
        last = None if again else self._intact(folder, stem)
        if last and (last.cube == fingerprint or (part and last.part == part)):
            replace(last, cube=fingerprint).write(folder, stem)
            return
        output = Output(folder, stem)
        with reads.watching() as since:
            view.write(selected, output)
        variant = Variant.of(view, since, [folder / "cube.zarr", folder / "figures", folder / "tables"])
        listing = Listing(self.keys[stem], fingerprint, part, output.entries, variant.text() if variant else None)
        replace(listing, drawn=listing.files_hash(folder)).write(folder, stem)

    def write_page(self, folder: Path, cube: xr.Dataset) -> None:
        """Join the views that are drawn, and remove what the study no longer asks for."""
        from vsense.report.page import write_page

        entries = []
        for stem in self.keys:
            listing = Listing.read(folder, stem)
            assert listing, f"the view '{stem}' is not drawn"
            entries += listing.entries
        write_page(cube, folder, self.heading, entries, self._fingerprint(folder, cube.attrs["fingerprint"]))
        forget_views(folder, but=self.keys)


def forget_views(folder: Path, but: Collection[str] = ()) -> None:
    """Remove the listings of a study's views, so that they are drawn again."""
    for path in (folder / LISTINGS).glob("[!.]*.json"):
        if path.stem not in but:
            path.unlink(missing_ok=True)
