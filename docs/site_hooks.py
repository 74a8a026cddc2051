"""MkDocs hooks. The site has the repository's layout, so the same links work in both."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parent.parent
PAGES = ["README.md", "results/README.md", "config/**/*.md", "docs/*.md"]
LINKED = ["docs/**/*.png", "docs/**/*.svg", "config/studies/*.*"]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pages, their pictures and the shipped studies."""
    for path in sorted({path for pattern in PAGES + LINKED for path in ROOT.glob(pattern)}):
        files.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, config.use_directory_urls))
    return files


@event_priority(-100)  # After the search plug-in has written its index.
def on_post_build(config: MkDocsConfig) -> None:
    """Make a script of the search index: a page that is opened from a disk may load scripts, but not JSON."""
    index = Path(config.site_dir, "search", "search_index.json")
    index.with_suffix(".js").write_text(f"var searchIndex = {index.read_text(encoding='utf-8')};", encoding="utf-8")
    index.unlink()
