"""The report on predictions along debugging paths."""

from faultlab.reliability.growth.plots import ratio_figure
from faultlab.reliability.growth.statistics.ratios import Ratio
from faultlab.reliability.growth.wording import FOOTER, fixed
from faultlab.reliability.growth.work import PathFit
from faultlab.reliability.wording import source_notes
from faultlab.render.document import Block, Cell, Detail, Document, Heading, Sheet, Table, Text
from faultlab.render.wording import MISSING, count

_SYMBOLS = {
    "too-few": MISSING,
    "no-estimate": "?",
    "predicted-perfect": "*",
    "measured-perfect": "!",
}
_RATIO_KEY = (
    "Each cell is log10(predicted / measured) of the mean time to failure after that many repairs,"
    " predicted from earlier stages only. Above 0 is optimistic. ?: no finite estimate. *: the"
    " model sees no fault left. !: no case failed. -: too few stages. The means leave these out, so"
    " they cover other stages for each model."
)


def path_document(result: PathFit) -> Document:
    paths = result.models[0].paths
    stages = max((len(path.ratios) for path in paths), default=0)
    summary = [
        (m.name, m.predictions, fixed(m.mean), fixed(m.mean_absolute)) for m in result.models
    ]
    blocks: list[Block] = [
        Heading("Log ratios"),
        Table(("Model", "Predictions", "Mean", "Mean size"), "lrrr", summary),
        Text(_RATIO_KEY, "note"),
        ratio_figure(result),
    ]
    columns = ("Path", *(str(stage + 2) for stage in range(stages)))
    for model in result.models:
        rows = [
            (path.name, *map(_ratio, path.ratios), *[""] * (stages - len(path.ratios)))
            for path in model.paths
        ]
        table = Table(columns, "l" + "r" * stages, rows)
        blocks.append(Detail([Heading(model.name), table], "each path's ratios"))
    sheet = Sheet(
        ("model", "path", "stage", "status", "predicted", "measured", "log_ratio"),
        [
            (model.name, path.name, r.stage, r.status, r.predicted, r.measured, r.log_ratio)
            for model in result.models
            for path in model.paths
            for r in path.ratios
        ],
    )
    window = f"; each prediction from the last {result.window} stages" if result.window else ""
    return Document(
        f"{result.source.name}: predictions along debugging paths",
        f"{count(len(paths), 'path')}{window}",
        [*blocks, *source_notes(result.source)],
        sheet,
        FOOTER,
    )


def _ratio(ratio: Ratio) -> Cell:
    return _SYMBOLS[ratio.status] if ratio.log_ratio is None else f"{ratio.log_ratio:z.2f}"
