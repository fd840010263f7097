"""Run notebooks as JupyterLab would: the code, and the `{eval}` roles in the prose.

As a script, it runs the notebooks that it is given and stores their outputs in them.
"""

import os
import re
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import import_module
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

EVAL = re.compile(r"\{eval\}`([^`]+)`")
WORKERS = min(os.cpu_count() or 1, 4)
SECONDS_FOR_A_CELL = 600


class ChapterError(SystemExit):
    """A cell failed. The build ends by naming the chapter, the cell and the error."""


class _Kernel(AsyncKernelManager):
    """A kernel that is killed when it is done.

    Jupyter would interrupt it first, and it sometimes reports that as an error.
    """

    async def shutdown_kernel(self, now: bool = True, restart: bool = False) -> None:
        await self.provisioner.kill()
        await self.finish_shutdown()


def read(path: Path) -> NotebookNode:
    """Give a notebook as it is stored."""
    try:
        return nbformat.read(path, 4)
    except ValueError as error:
        raise ChapterError(f"{path.name} is not a notebook: {error}") from None


def program(path: Path) -> list[object]:
    """List all that a notebook asks of the kernel, in order."""
    return [
        (cell.source, cell.metadata.get("tags"))
        if cell.cell_type == "code"
        else EVAL.findall(cell.source)
        for cell in _steps(read(path))
    ]


def with_results(path: Path, results: Path) -> NotebookNode:
    """Give a notebook, with the results of another that has the same `program`."""
    notebook = read(path)
    for cell in notebook.cells:
        cell.metadata.pop("user_expressions", None)
    for cell, done in zip(_steps(notebook), _steps(read(results)), strict=True):
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = done.outputs, done.execution_count
        else:
            cell.metadata["user_expressions"] = done.metadata["user_expressions"]
    return notebook


def _steps(notebook: NotebookNode) -> list[NotebookNode]:
    """List the cells that need the kernel."""
    return [
        cell
        for cell in notebook.cells
        if cell.cell_type == "code"
        or (cell.cell_type == "markdown" and EVAL.search(cell.source))
    ]


def run(path: Path) -> NotebookNode:
    """Give a notebook with fresh outputs."""
    notebook = read(path)
    # With no folders to search, the kernel is the Python that runs this.
    kernel = _Kernel(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        transport_encryption="auto",
    )
    client = NotebookClient(
        notebook, kernel, timeout=SECONDS_FOR_A_CELL, record_timing=False
    )
    # The chapters share the cores among themselves, and store no progress bars.
    env = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TQDM_DISABLE": "1"}
    with client.setup_kernel(cwd=path.parent, env=env, cleanup_kc=True):
        for index, cell in enumerate(notebook.cells):
            fault = _run_prose(client, cell) or _run_code(client, cell, index)
            if fault:
                raise ChapterError(
                    f"\n{cell.source}\n\n{path.name} failed in cell {index + 1}, "
                    f"which is shown above.\n{fault}"
                )
    return notebook


def _run_code(client: NotebookClient, cell: NotebookNode, index: int) -> str:
    """Run a code cell, and give what went wrong. A warning counts as a fault."""
    try:
        client.execute_cell(cell, index, client.code_cells_executed + 1)
    except CellExecutionError as error:
        return f"{error.ename}: {error.evalue}"
    except CellTimeoutError:
        return f"It was still running after {SECONDS_FOR_A_CELL} seconds."
    except DeadKernelError:
        return "Python itself stopped, perhaps for lack of memory."
    outputs = cell.get("outputs", [])
    return "".join(x.text for x in outputs if x.get("name") == "stderr").strip()


def _run_prose(client: NotebookClient, cell: NotebookNode) -> str:
    """Store the values in a Markdown cell where jupyterlab-myst looks for them."""
    cell.metadata.pop("user_expressions", None)
    if cell.cell_type != "markdown" or not (asked := EVAL.findall(cell.source)):
        return ""
    request = client.kc.execute(
        "", silent=True, user_expressions=dict(zip(asked, asked, strict=True))
    )
    results = client.wait_for_reply(request)["content"]["user_expressions"]
    for text, result in results.items():
        if result["status"] != "ok":
            return f"In {text}: {result['ename']}: {result['evalue']}"
    cell.metadata["user_expressions"] = [
        {"expression": text, "result": results[text]} for text in asked
    ]
    return ""


def run_all(destinations: Mapping[Path, Path]) -> None:
    """Run some notebooks side by side, and write each to its destination."""

    def run_one(number: int, source: Path) -> None:
        # In one write, so that two threads cannot share a line.
        line = f"Running {source.stem} ({number} of {len(destinations)})\n"
        print(line, end="", flush=True)
        text, target = nbformat.writes(run(source)), destinations[source]
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_suffix(".partial")  # An interruption must not cut it short.
        draft.write_text(text + "\n", "utf-8", newline="\n")
        draft.replace(target)

    if destinations:
        # A slow first scan of the fonts prints a notice, which would fail a chapter.
        import_module("matplotlib.font_manager")
    pool = ThreadPoolExecutor(WORKERS)
    try:
        jobs = [pool.submit(run_one, *job) for job in enumerate(destinations, 1)]
        for job in as_completed(jobs):
            job.result()
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    run_all({Path(name): Path(name) for name in sys.argv[1:]})
