import re
from pathlib import Path

import pytest
import yaml

from workbench.methods.catalog import METHODS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"^```python\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)
    assert examples
    exec("\n".join(examples), {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_method_and_target_is_in_an_index():
    methods = {name for known in METHODS.values() for name in known} - {"auto"}
    assert not methods - set(re.findall(r"`([\w-]+)`", text_of("docs/methods.md")))
    configs = [yaml.safe_load(text_of(path)) for path in (ROOT / "config").glob("*.yaml")]
    items = {name for config in configs for name in config.get("items", [])}
    assert not items - set(re.findall(r"`(\w+)`", text_of("docs/reproduction.md")))
