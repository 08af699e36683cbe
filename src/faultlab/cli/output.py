"""Where a command's result goes. Paths are checked before the work starts."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from faultlab.errors import FaultlabError
from faultlab.files import require_writable, write_text, write_tree
from faultlab.render.document import Document, Figure, whole


class Output:
    """A command's `--json`, `--verbose`, `--html` and `--csv`, and the files for a paper.

    `also` lists other files that it will write, and `keep` those that it reads or stores: no two
    of all these may be one file.
    """

    def __init__(
        self,
        json: bool,
        *,
        verbose: bool = False,
        html: Path | None = None,
        csv: Path | None = None,
        latex: Path | None = None,
        pdf: Path | None = None,
        svg: Path | None = None,
        also: Sequence[Path | None] = (),
        keep: Sequence[Path | str | None] = (),
    ) -> None:
        from faultlab.runs.store import is_stored_run

        self.json, self.verbose, self.html, self.csv = json, verbose, html, csv
        self.latex, self.pdf, self.svg = latex, pdf, svg
        taken = {Path(path).resolve() for path in keep if path}
        for path in filter(None, (html, csv, latex, *also)):
            if path.resolve() in taken:
                raise FaultlabError(f"{path} is named twice; give each output a file of its own")
            if path.is_file() and is_stored_run(path):
                raise FaultlabError(f"{path} holds a stored run; name another file")
            require_writable(path)
            taken.add(path.resolve())
        for folder in filter(None, (pdf, svg)):
            if folder.is_file() or (folder.resolve() in taken and not folder.is_dir()):
                raise FaultlabError(f"{folder} is a file; name a folder, since each plot gets one")
            require_writable(folder / "plot" if folder.is_dir() else folder)

    def deliver(self, result: Any, document: Document) -> None:
        """Write the files, then print the result as JSON or the document as text."""
        from faultlab.plain import to_json
        from faultlab.render.sheet import to_csv

        if self.csv and document.sheet:
            write_text(self.csv, to_csv(document.sheet))
        if self.html:
            from faultlab.render.html import to_html

            write_text(self.html, to_html(document))
        self._for_a_paper(document)
        if self.json:
            print(to_json(result, indent=1))
        else:
            self.show(document, sys.stdout)

    def show(self, document: Document, stream: TextIO) -> None:
        """Print the document as text."""
        from rich.console import Console

        from faultlab.render.terminal import print_document

        # Rich would take a pipe's width from the terminal on another stream.
        console = Console(file=stream, width=None if stream.isatty() else 80)
        print_document(document, console, verbose=self.verbose)

    def _for_a_paper(self, document: Document) -> None:
        from faultlab.render.latex import to_latex
        from faultlab.render.plots import to_file

        if self.latex:
            write_text(self.latex, to_latex(document))
        plots = [block for block in whole(document.blocks) if isinstance(block, Figure)]
        if self.pdf:
            write_tree(self.pdf, {f"{plot.name}.pdf": to_file(plot, "pdf") for plot in plots})
        if self.svg:
            write_tree(self.svg, {f"{plot.name}.svg": to_file(plot, "svg") for plot in plots})


@contextmanager
def progress_bar(units: str, out: Path | None = None) -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, which also says when a stored run is resumed or interrupted."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    bar = progress.Progress(
        units, *columns, console=console, transient=True, disable=not console.is_terminal
    )

    def advance(done: int, total: int) -> None:
        if not bar.task_ids:
            if out and done:
                state = "Already finished" if done == total else "Resuming"
                print(f"{state}: {out} holds {done} of {total} {units}.", file=sys.stderr)
            bar.add_task(units)
            bar.start()
        bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        yield advance
    except KeyboardInterrupt:
        cure = f"The same command resumes {out}." if out else "Nothing was stored."
        print(f"Interrupted. {cure}", file=sys.stderr)
        raise
    finally:
        if bar.live.is_started:
            bar.stop()
