"""Builds the site from pages that are written to be read on a git host.

The site has the repository's own layout, so a link that leaves docs/ needs no rewriting and is checked like any other.
"""

import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = "docs/api.md"


def public_api() -> dict[str, list[str]]:
    """The names in the reference's table, by module. A row that names none stands for all that its module exports."""
    rows = re.findall(r"^\| `([\w.]+)` \|(.*)\|$", (ROOT / REFERENCE).read_text(encoding="utf-8"), re.MULTILINE)
    return {module: re.findall(r"`(\w+)`", names) or sorted(import_module(module).__all__) for module, names in rows}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The README, the pages that it lists, any other page of docs/, and every file that one of them links to."""
    paths = list(dict.fromkeys([ROOT / "README.md", *_listed_pages(), *sorted(ROOT.glob("docs/**/*.md"))]))
    for path in paths:  # grows as links are found
        if path.suffix == ".md":
            paths += [target for target in _linked(path) if target not in paths]
    for file in [file for file in files if file.src_dir == config.docs_dir]:
        files.remove(file)
    names = [path.relative_to(ROOT).as_posix() for path in paths]
    for name in names:
        files.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
    config.nav = [name for name in names if name.endswith(".md")]
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri == REFERENCE:
        for module, names in public_api().items():
            markdown += f"\n## {module}\n" + "".join(f"\n::: {module}.{name}\n" for name in names)
    return markdown


def _listed_pages() -> list[Path]:
    return _linked(ROOT / "README.md", only=r"\|")


def _linked(page: Path, only: str = "") -> list[Path]:
    """The repository's files that a page links to, in lines that start as given. The build refuses any other link."""
    lines = [line for line in page.read_text(encoding="utf-8").splitlines() if re.match(only, line)]
    targets = ((page.parent / link).resolve() for line in lines for link in re.findall(r"\]\(([^)#\s]+)", line))
    return list(dict.fromkeys(target for target in targets if target.is_relative_to(ROOT) and target.is_file()))
