"""The manual's code, the examples and the installs all run. Docstrings run as doctests."""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys

import pytest
from oracles import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = sorted((ROOT / "examples").glob("*.py"))
# The code of each of these takes more than a second.
SLOW_PAGES = {"base-station.md", "masks.md", "phase-only.md", "planar.md", "rings-and-3d.md"}
BLOCK = re.compile(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", re.S)


def run(*command, folder, **variables):
    environment = os.environ | {"MPLBACKEND": "Agg"} | variables
    done = subprocess.run(
        [sys.executable, *map(str, command)], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def pages_with_code():
    for page in PAGES:
        if "```python" in page.read_text("utf-8"):
            marks = [pytest.mark.slow] if page.name in SLOW_PAGES else []
            yield pytest.param(page, id=page.name, marks=marks)


def run_blocks(text):
    names = {}
    for code, shown in BLOCK.findall(text):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, names)
        assert printed.getvalue().split() == shown.split()


@pytest.mark.parametrize("page", list(pages_with_code()))
def test_code_blocks_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    if "examples/dipoles" in text:
        shutil.copytree(ROOT / "examples" / "dipoles", tmp_path / "examples" / "dipoles")
    if page.name == "guide.md":
        # Its readers start at any of its sections.
        for section in text.split("\n## "):
            run_blocks(section)
    else:
        run_blocks(text)


def test_every_page_and_example_can_be_found():
    docs = ROOT / "docs"
    nav = (ROOT / ".mkdocs.yml").read_text("utf-8")
    choosing = (docs / "methods" / "choosing.md").read_text("utf-8")
    for contents, prefix in [(ROOT / "README.md", "docs/"), (docs / "index.md", "")]:
        for page in docs.glob("*.md"):
            assert page.name == "index.md" or f"({prefix}{page.name})" in contents.read_text("utf-8"), page.name
    for page in (docs / "methods").glob("*.md"):
        assert page.name == "choosing.md" or f"({page.name})" in choosing, page.name
    for page in docs.rglob("*.md"):
        assert f"- {page.relative_to(docs).as_posix()}\n" in nav, page.name
    for example in EXAMPLES:
        assert f"## `{example.name}`" in (docs / "gallery.md").read_text("utf-8")


def test_choosing_a_method_names_every_design_call():
    import arrayfilt as af

    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    calls = re.findall(r"::: arrayfilt\.(\w+)", reference.split("## Design\n")[1].split("##")[0])
    calls += [f"fir.{name}" for name in af.fir.__all__]
    calls += [f"wideband.{name}" for name in af.wideband.__all__ if name != "Beamformer"]
    choosing = (ROOT / "docs" / "methods" / "choosing.md").read_text("utf-8")
    assert "firls" in calls and [call for call in calls if f"`{call}`" not in choosing] == []


def test_links_lead_somewhere_and_every_public_name_is_in_the_reference():
    import arrayfilt as af

    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    assert set(re.findall(r"::: arrayfilt\.(\w+)", (ROOT / "docs" / "api.md").read_text("utf-8"))) == set(af.__all__)


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda it: it.name)
def test_an_example_runs_without_warnings_and_its_pictures_are_in_the_gallery(example, tmp_path):
    done = run(example, folder=tmp_path)
    assert done.stdout and "Warning" not in done.stderr
    pictures = [path.name for path in tmp_path.glob("*.png")]
    assert pictures and all(f"img/{name}" in (ROOT / "docs" / "gallery.md").read_text("utf-8") for name in pictures)
    if example.name == "paper_wls.py":
        assert len(re.findall(r"spacing .* True", done.stdout)) == 2, "the stated weights must meet the mask"


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_quickstart_runs_from_an_install_outside_the_checkout(source, tmp_path):
    requirement, site = f"git+{ROOT.as_uri()}", tmp_path / "site"
    if source == "wheel":
        run("-m", "pip", "wheel", "--no-deps", ROOT, folder=tmp_path)
        (requirement,) = tmp_path.glob("*.whl")
    run("-m", "pip", "install", "--no-deps", "--target", site, requirement, folder=tmp_path)
    found = run("-c", "import arrayfilt; print(arrayfilt.__file__)", folder=tmp_path, PYTHONPATH=str(site))
    assert found.stdout.startswith(str(site)) and (site / "arrayfilt" / "py.typed").exists()
    run(ROOT / "examples" / "quickstart.py", folder=tmp_path, PYTHONPATH=str(site))
    assert (tmp_path / "quickstart.png").exists()


@pytest.mark.slow
def test_the_built_reference_shows_every_public_call(tmp_path):
    """A submodule that has a function's name hides that function from the site, even in a strict build."""
    pytest.importorskip("mkdocstrings")
    import arrayfilt as af

    run("-m", "mkdocs", "build", "--strict", "-f", ".mkdocs.yml", "-d", tmp_path, folder=ROOT)
    page = (tmp_path / "api" / "index.html").read_text("utf-8")
    names = [*af.__all__, "Design.info"]
    for module in af.__all__:
        names += [f"{module}.{name}" for name in getattr(getattr(af, module), "__all__", [])]
    assert [name for name in names if f'id="arrayfilt.{name}"' not in page] == []
