"""What MkDocs needs to build the site from pages that also read well on GitHub."""

import html
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).parents[2]
#: Files at the top of the repository that the README links to, and their names in the site.
_LINKED_FILES = {"LICENSE": "LICENSE.txt", "CITATION.cff": "CITATION.cff"}

_MATH_FENCE = re.compile(r"^```math\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_MARKED_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_DOCSTRING_REFERENCE = re.compile(r":(?:func|class|meth):<code>([\w.]+)</code>")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Make the README the home page."""
    home = (_ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    for name, name_in_site in _LINKED_FILES.items():
        home = home.replace(f"]({name})", f"]({name_in_site})")
        files.append(File.generated(config, name_in_site, abs_src_path=str(_ROOT / name)))
    files.append(File.generated(config, "index.md", content=home))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Write GitHub's ``math`` blocks in the form that the Arithmatex extension marks."""
    return _MATH_FENCE.sub(r"$$\n\1$$", markdown)


def on_page_content(page_html: str, **_: Any) -> str:
    """Typeset the equations, and link the names that docstrings refer to."""
    page_html = _MARKED_EQUATION.sub(_as_mathml, page_html)
    return _DOCSTRING_REFERENCE.sub(r'<a href="#pairload.\1"><code>\1</code></a>', page_html)


def _as_mathml(equation: re.Match[str]) -> str:
    """Browsers draw MathML themselves, so the site needs no script for its equations."""
    tag, latex = equation.groups()
    return convert(html.unescape(latex), display="block" if tag == "div" else "inline")
