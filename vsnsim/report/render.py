"""Turns results into figures and a page."""

from collections.abc import Sequence
from os import PathLike

from matplotlib.figure import Figure

from vsnsim.report.drawing import image_bytes
from vsnsim.report.pages import run_page, study_page
from vsnsim.report.run_figures import run_figures
from vsnsim.report.study_figures import study_figures
from vsnsim.results.metrics import MAIN_METRICS
from vsnsim.results.result import Result
from vsnsim.study.loading import load_results
from vsnsim.study.study import Study


def figures(results: Result | Study | str | PathLike[str]) -> dict[str, Figure]:
    """The matplotlib figures of a run, a study or a results folder, by name."""
    if not isinstance(results, Result | Study):
        results = load_results(results)
    return run_figures(results) if isinstance(results, Result) else study_figures(results)


def report_files(
    results: Result | Study, metrics: Sequence[str] = MAIN_METRICS
) -> dict[str, bytes]:
    if isinstance(results, Result):
        drawn, kinds, page = run_figures(results), ["png"], run_page(results)
    else:
        drawn, kinds = study_figures(results, metrics), ["png", "pdf"]
        page = study_page(results, metrics)
    images = {
        f"{name}.{k}": image_bytes(figure, k) for name, figure in drawn.items() for k in kinds
    }
    return {**images, "report.html": page}
