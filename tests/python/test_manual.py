"""The Python and R in the manual, run as they are written."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "python-and-r.md").read_text(encoding="utf-8")


def blocks(language: str, fence: str = "```") -> list[str]:
    return re.findall(rf"^{fence}{language}\n(.*?)^{fence}$", PAGE, re.DOTALL | re.MULTILINE)


def call(folder: Path, *command: str) -> str:
    shutil.copytree(ROOT / "scripts" / "data", folder / "data", dirs_exist_ok=True)
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def has_r() -> bool:
    command = ["Rscript", "-e", "library(jsonlite); library(knitr)"]
    return bool(shutil.which("Rscript")) and subprocess.run(command, check=False).returncode == 0


needs_r = pytest.mark.skipif(not has_r(), reason="R with jsonlite and knitr is not installed")


def test_the_python_runs(tmp_path: Path) -> None:
    (tmp_path / "page.py").write_text("".join(blocks("python")), encoding="utf-8")
    assert "nitrogen" in call(tmp_path, sys.executable, "-X", "utf8", "page.py")


@needs_r
def test_the_r_recipe_agrees_with_r(tmp_path: Path) -> None:
    checks = """
        wanted <- anova(lm(breaks ~ wool * tension, warpbreaks))[1:3, "F value"]
        stopifnot(all.equal(results$rows[[1]]$f, wanted, tolerance = 1e-12))
        said <- function(factor) {
          script <- c(paste("factor", factor), "response breaks", "anova")
          tryCatch(anv(script, warpbreaks), condition = conditionMessage)
        }
        stopifnot(grepl("no column `wol`", said("wol")))
        warpbreaks$breaks[1] <- NA
        stopifnot(grepl("rows-dropped", said("wool")))
    """
    (tmp_path / "page.R").write_text("".join(blocks("r")) + checks, encoding="utf-8")
    call(tmp_path, "Rscript", "page.R")


@needs_r
@pytest.mark.parametrize(("target", "shown"), [("html", "<svg"), ("latex", "means.png")])
def test_the_knitr_engine_shows_each_chunks_results_once(
    tmp_path: Path, target: str, shown: str
) -> None:
    function, _, engine = blocks("r")
    (tmp_path / "anv.R").write_text(function + engine, encoding="utf-8")
    (tmp_path / "page.Rmd").write_text(blocks("markdown", "````")[0], encoding="utf-8")
    knit = f"knitr::opts_knit$set(rmarkdown.pandoc.to = '{target}'); knitr::knit('page.Rmd')"
    call(tmp_path, "Rscript", "-e", knit)

    page = (tmp_path / "page.md").read_text(encoding="utf-8")
    assert page.count("analysis of variance of breaks") == 1
    assert page.count(shown) >= 1
    assert "Error" not in page
