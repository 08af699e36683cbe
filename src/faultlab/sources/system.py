"""`system`, whose components may take their rates from stored runs and failure histories."""

import json
import math
import re
from datetime import date
from functools import partial
from typing import Any

from faultlab.errors import FaultlabError
from faultlab.experiments.debugging.work import analyse_run
from faultlab.files import StrPath
from faultlab.reliability.growth.work import Fit
from faultlab.reliability.published.data_sets import DATA_SETS
from faultlab.reliability.system.components import SOURCES, USE, Found
from faultlab.reliability.system.reader import Section
from faultlab.reliability.system.work import System, evaluate
from faultlab.runs.store import read_record, require_finished
from faultlab.sources.fit import fit
from faultlab.tables.units import unit_in

_QUOTES = "\"'"
_TEXTS = (
    *("model", "kind_of_data", "column", "sheet", "decimal", "time_column", "periods", "unit"),
    *("start", "group", "date_order"),
)
_FLAG = (
    r"(?<!\S)--(kind|column|sheet|decimal|end|replicate|time-column|"
    r"periods|where|unit|start|group|date-order)\b"
)
_WORDS = "times|intervals|counts|cumulative-counts|point|comma|lengths|ends|day|week|\\w+-first"
# In a list of choices every option has its value after it; in a sentence, only some have.
_IN_SENTENCE = re.compile(rf"""{_FLAG}(?: ("[^"]*"|(?:{_WORDS})\b|\w+[=!]\S*\w|\d+))?""")
_IN_LIST = re.compile(rf"""{_FLAG} ("[^"]*"|'[^']*'|\S+)""")


def system(file: StrPath, *, hours: float | None = None) -> System:
    """Evaluate a system file, as docs/system.md describes it. `hours` replaces the file's."""
    return evaluate(file, hours, {**SOURCES, "run": _from_run, "fit": _from_fit})


def _high(section: Section) -> bool:
    return section.choice("estimate", ("best", "high"), "best") == "high"


def _from_run(section: Section) -> Found:
    section.only("run", "stage", "estimate", *USE)
    path, wanted = section.file.parent / section.text("run"), section.whole("stage", 0, least=0)
    with section.blamed("run"):
        run = analyse_run(require_finished(read_record(path, experiment="run"), path))
    stage = next((stage for stage in run.stages if stage.stage == wanted), None)
    if stage is None:
        has = f"its last is {run.stages[-1].stage}" if run.stages else "it is an isolated run"
        raise section.error("stage", f"{path} has no stage {wanted}; {has}")
    if _high(section):
        return Found(stage.rate_high, "case")
    return Found(stage.rate, "case", warning=None if stage.failures else _UNSEEN)


_UNSEEN = 'its rate is estimated as 0, which no test can show; consider estimate = "high"'


def _from_fit(section: Section) -> Found:
    section.only("fit", "end", "replicate", "estimate", "where", *_TEXTS, *USE)
    source = section.text("fit")
    if (section.file.parent / source).exists() or source.lower() not in DATA_SETS:
        source = str(section.file.parent / source)
    given: dict[str, Any] = {
        key: str(section.get(key, str | int | date, "text in quotes"))
        for key in _TEXTS
        if key in section
    }
    if "end" in section:
        end = section.get("end", str | int | float | date, "a number or a date")
        given["end"] = str(end) if isinstance(end, str | date) else section.number("end")
    if "where" in section:
        where = section.get("where", str | list, "a condition in quotes, or a list of them")
        given["where"] = where if isinstance(where, str) else list(map(str, where))
    model, kind = given.pop("model", None), given.pop("kind_of_data", None)
    replicate = section.whole("replicate") if "replicate" in section else None
    fitted = partial(fit, source, steps=0, replicate=replicate, kind=kind, **given)
    try:
        result = fitted(models=model)
    except FaultlabError as error:
        raise section.error("fit", _as_keys(str(error))) from None
    if not isinstance(result, Fit):
        raise section.error("fit", "holds debugging paths; name one failure history")
    best = result.models[0]
    if best.current_rate is None:
        raise section.error("fit", f"{best.name} gives no rate: {best.reason}")
    rate = best.intervals["current_rate"][1] if _high(section) else best.current_rate
    if rate is None:
        raise section.error("estimate", f"{best.name} sets no upper limit; name another model")
    unit = result.source.unit or ""
    per = (unit_in(unit) or "").removesuffix("s") or None
    if unit == "quarters" or unit.startswith(("working", "periods")):
        raise section.error("fit", f'counts time in {unit}; add unit = "days"')
    warnings = [remark.removesuffix(".") for remark in result.source.remarks]

    def after(more: float) -> float:
        again = fitted(models=best.name, mission=0, after=more)
        assert isinstance(again, Fit)
        assert again.models[0].projected
        later = again.models[0].projected
        return (
            (math.inf if later.rate_high is None else later.rate_high)
            if _high(section)
            else later.rate
        )

    warning = _as_keys(". ".join(warnings + [_UNSEEN] * (not rate)))
    return Found(rate, per, warning=warning or None, after=after)


def _as_keys(message: str) -> str:
    """A message of `fit`, with its options as a system file spells them."""

    def key(option: re.Match[str]) -> str:
        name = "kind_of_data" if option[1] == "kind" else option[1].replace("-", "_")
        return (
            f"{name} = {json.dumps(option[2].strip(_QUOTES), ensure_ascii=False)}"
            if option[2]
            else f"the key '{name}'"
        )

    first, *choices = message.split("\n")
    return "\n".join([_IN_SENTENCE.sub(key, first), *(_IN_LIST.sub(key, c) for c in choices)])
