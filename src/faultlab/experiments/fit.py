"""Growth models on one failure history, or along debugging paths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from faultlab.analysis import growth
from faultlab.analysis.growth import Bartlett, History, Laplace, ModelFit, Ratio, Resource, Trace
from faultlab.data.histories import Failures, history_from, read_history
from faultlab.data.published import DATA_SETS, TRANSCRIPTION, DataSet
from faultlab.errors import FaultlabError, nearest, require_at_least
from faultlab.experiments.store import Record, is_stored_run, read_record, require_finished
from faultlab.files import StrPath

Paths = Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class Source:
    """What was analysed. `notes` give a data set's citation and gaps, or a run's ground truth."""

    name: str
    reading: str
    unit: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Fit:
    """The models on one history, best first. `periods` is None unless the history is of counts.

    With a `window`, the two tests and the estimates are of that many latest entries.
    """

    source: Source
    failures: int
    periods: int | None
    zero_intervals: int
    end: float
    window: int | None
    confidence: float
    laplace: Laplace | None
    bartlett: Bartlett | None
    models: tuple[ModelFit, ...]
    observed: Trace


@dataclass(frozen=True)
class PathRatios:
    """One model's predictions along one path."""

    name: str
    ratios: tuple[Ratio, ...]


@dataclass(frozen=True)
class ModelRatios:
    """One model on every path. The means are of the log ratios that exist: `predictions` in all."""

    name: str
    predictions: int
    mean: float | None
    mean_absolute: float | None
    paths: tuple[PathRatios, ...]


@dataclass(frozen=True)
class PathFit:
    """Hoppa's log ratios of predicted to measured time to failure."""

    source: Source
    window: int | None
    models: tuple[ModelRatios, ...]


def fit(
    source: StrPath | History,
    *,
    models: str | Sequence[str] | None = None,
    end: float | None = None,
    target: float | None = None,
    resources: Sequence[Resource] = (),
    window: int | None = None,
    steps: int | None = None,
    confidence: float = 0.95,
    replicate: int | None = None,
    kind: str | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Fit | PathFit:
    """Fit reliability growth models, forecast with them, and validate them one step ahead.

    `source` is a table of failure times or counts, a published data set's name, a stored run
    or a `History`. A stored debugging graph, or Hoppa's paths, gives a `PathFit` instead.

    `end` is the end of testing. `target` is a failure rate to reach, and `resources` turn the
    time to it into calendar time. `window` keeps only the latest failures or periods, and `steps`
    says how many are forecast in validation. `kind`, `column`, `sheet` and `decimal` settle what
    a file leaves open; docs/fit.md has the details.
    """
    require_at_least(2, window=window)
    names = _model_names(models)
    data: History | Failures | Paths
    if isinstance(source, History):
        _refuse("a History", end=end, replicate=replicate, kind=kind, column=column)
        described, data = Source("history", "given"), source
    elif Path(source).exists() and not Path(source).is_dir() and not is_stored_run(source):
        data = read_history(
            source, kind=kind, column=column, replicate=replicate, sheet=sheet, decimal=decimal
        )
        described = Source(str(source), data.reading)
    else:
        described, data = _load(source, replicate)
        _refuse(str(source), kind=kind, column=column, sheet=sheet, decimal=decimal)

    if isinstance(data, Mapping):
        unused = {"end": end, "target": target, "steps": steps, "replicate": replicate}
        _refuse("debugging paths", resource=resources or None, **unused)
        return PathFit(described, window, tuple(_along(name, data, window) for name in names))
    history = data if isinstance(data, History) else _history(data, end)
    fits = growth.assess(
        history,
        models=names,
        confidence=confidence,
        target=target,
        resources=resources,
        window=window,
        steps=steps,
    )
    recent = history.last(window)
    timed = history.counts is None
    return Fit(
        source=described,
        failures=history.failures,
        periods=None if timed else len(history),
        zero_intervals=int((recent.intervals == 0).sum()),
        end=history.end,
        window=None if recent is history else window,
        confidence=confidence,
        laplace=growth.laplace(recent, confidence=confidence),
        bartlett=growth.bartlett(recent.intervals) if timed else None,
        models=fits,
        observed=growth.observed_trace(history),
    )


def _model_names(models: str | Sequence[str] | None) -> list[str]:
    given = models.split(",") if isinstance(models, str) else models or growth.MODELS
    return list(dict.fromkeys(growth.model_named(name).name for name in given))


def _refuse(what: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise FaultlabError(f"--{name} does not apply to {what}; leave it out")


def _history(data: Failures, end: float | None) -> History:
    end = data.end if end is None else end
    if data.counts is None:
        return History.from_times(data.times, end=end)
    return History.from_counts(data.counts, times=data.times, end=end)


def _along(model: str, paths: Paths, window: int | None) -> ModelRatios:
    along = tuple(
        PathRatios(name, growth.log_ratios(model, reliabilities, window=window))
        for name, reliabilities in paths.items()
    )
    logs = [r.log_ratio for path in along for r in path.ratios if r.log_ratio is not None]
    mean, size = (fmean(logs), fmean(map(abs, logs))) if logs else (None, None)
    return ModelRatios(model, len(logs), mean, size, along)


def _load(source: StrPath, replicate: int | None) -> tuple[Source, Failures | Paths]:
    """A stored run or graph, or a published data set."""
    name = str(source)
    if is_stored_run(source):
        record = require_finished(read_record(source), source)
        if record.experiment == "run":
            return _stored_replicate(name, record, 1 if replicate is None else replicate)
        if record.experiment == "graph":
            return _stored_paths(name, record)
        raise FaultlabError(
            f"{name} was stored by '{record.experiment}'; fit reads what 'run' or 'graph' stores"
        )
    if name.lower() in DATA_SETS:
        return _published(DATA_SETS[name.lower()], replicate)
    usable = [data.name for data in DATA_SETS.values() if data.kind in ("history", "paths")]
    raise FaultlabError(
        f"'{name}' is neither a file nor a data set.{nearest(name, DATA_SETS)} "
        f"The data sets for fit are {', '.join(usable)}"
    )


def _stored_paths(name: str, record: Record) -> tuple[Source, Paths]:
    from faultlab.experiments.graph.analyse import analyse_graph

    paths = {p.name: p.reliabilities for p in analyse_graph(record).paths if len(p.order) >= 2}
    if not paths:
        raise FaultlabError(
            f"{name} has no path of two repairs or more; store a full graph, or one with --path"
        )
    return Source(name, "reliabilities along a debugging graph's paths", "cases"), paths


def _stored_replicate(name: str, record: Record, number: int) -> tuple[Source, Failures]:
    from faultlab.experiments.discoveries import read_replicate

    if number not in range(1, record.units + 1):
        raise FaultlabError(f"{name} has no replicate {number}; it has 1 to {record.units}")
    replicate = read_replicate(record.results[number - 1])
    if not replicate.discoveries:
        raise FaultlabError(f"replicate {number} of {name} has no failure; choose another")
    times = tuple(float(discovery.case) for discovery in replicate.discoveries)
    found = sum(len(discovery.faults) for discovery in replicate.discoveries)
    present = len(record.settings["faults"])
    truth = f"These failures exposed {found} of {present} faults; truly left: {present - found}."
    reading = f"cases to failure in replicate {number} of {record.units}"
    return Source(name, reading, "cases", (truth,)), Failures(times, None, reading, replicate.cases)


def _published(data: DataSet, replicate: int | None) -> tuple[Source, Failures | Paths]:
    notes = (f"{data.title}. From {data.citation}.", f"Gaps: {data.gaps}", TRANSCRIPTION)
    table = data.table()
    if data.kind == "paths":
        path, percent = table.require("path"), table.require("reliability percent")
        paths = {
            name: [float(value / 100) for value in table.where(path, name).decimals(percent)]
            for name in dict.fromkeys(table.texts(path))
        }
        return Source(data.name, "debugging paths", data.unit, notes), paths
    if data.kind not in ("history", "replicates"):
        raise FaultlabError(f"{data.name} is no failure history; use: faultlab report {data.name}")
    failures = history_from(table, replicate=replicate)
    described = Source(data.name, failures.reading, data.unit, notes)
    return described, Failures(failures.times, None, failures.reading, data.end or failures.end)
