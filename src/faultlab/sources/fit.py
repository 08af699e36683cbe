"""`fit`, on whatever holds a failure history."""

from collections.abc import Iterable, Mapping, Sequence

from faultlab.errors import require_at_least
from faultlab.files import StrPath
from faultlab.reliability.growth.work import Fit, PathFit, fit_history, fit_paths
from faultlab.reliability.histories.settings import options_among
from faultlab.reliability.source import refuse
from faultlab.sources.failures import read_failures


def fit(
    source: StrPath | Iterable[float],
    *,
    models: str | Sequence[str] | None = None,
    end: float | str | None = None,
    target: float | None = None,
    resources: str | Sequence[str] = (),
    window: int | None = None,
    steps: int | None = None,
    confidence: float = 0.95,
    mission: float | None = None,
    after: float | None = None,
    replicate: int | None = None,
    kind: str | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_column: str | int | None = None,
    periods: str | None = None,
    where: str | Sequence[str] | None = None,
    unit: str | None = None,
    start: str | None = None,
    group: str | None = None,
    date_order: str | None = None,
) -> Fit | PathFit:
    """Fit reliability growth models, forecast with them, and validate them one step ahead.

    `source` is a table of failure times or counts, a published data set's name, a stored run, or
    plain numbers of a `kind`: "intervals", "times", "counts" or "cumulative-counts". A stored
    debugging graph, or Hoppa's paths, gives log ratios along its paths instead.

    `end` is the end of testing, as a time or a date. `target` is a failure rate to reach, and
    `resources` such as "testers:2:3:1.5" turn the time to it into calendar time. `window` keeps
    only the latest failures or periods, and `steps` says how many are forecast in validation. The
    keywords from `kind` on settle what a file leaves open, as docs/failure-data.md describes.

    `mission` is a length of time to give the reliability over, now and `after` more testing.
    """
    require_at_least(2, window=window)
    options, end = options_among(locals())
    described, data = read_failures(source, options)
    if isinstance(data, Mapping):
        unused = {"end": end, "target": target, "steps": steps, "replicate": replicate}
        refuse(
            "debugging paths", resource=resources or None, mission=mission, after=after, **unused
        )
        return fit_paths(described, data, models, window)
    return fit_history(
        described, data, models, end, target, resources, window, steps, confidence, mission, after
    )
