"""Choose what to tell: the strongest fault, then the strongest that is left without it, and so on."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lackoffit.inference.process import Process
from lackoffit.inference.result import Finding
from lackoffit.laws.simulated import Simulated
from lackoffit.procedures.check.evidence import Evidence
from lackoffit.procedures.check.faults import Fault, fault_at, without
from lackoffit.procedures.check.wording import finding, picture

MOST_FINDINGS, FEWEST_PICTURES = 4, 2
# How many looks are weighed in the search for a fault that has not been told.
TRIES = 8


class Diagnosis(NamedTuple):
    """There is a fault and a picture for each finding, and there may be more pictures."""

    faults: tuple[Fault, ...]
    findings: tuple[Finding, ...]
    processes: tuple[Process, ...]


def diagnose(evidence: Evidence, largest: Simulated, rejected: bool) -> Diagnosis:
    """A look's p-value is the chance that a correct model's strongest look scores as high."""
    faults: list[Fault] = []
    findings, rest = [], evidence
    while rejected and len(faults) < MOST_FINDINGS:
        rest = without(rest, faults[-1]) if faults else rest
        strong = _strongest(rest, largest if faults else None)
        fault, score = next((each for each in strong if not _is_told(each[0], faults)), (None, 0.0))
        if fault is None:
            break
        fault = _cause_of(rest, fault, faults)
        faults.append(fault)
        findings.append(finding(evidence.fit, fault, evidence.moment_of(fault.part)[1], largest.sf(score)))
    shown, others = list(faults), _strongest(rest, None)
    while len(shown) < FEWEST_PICTURES and (fault := next(others, (None,))[0]):
        shown += [fault] * all((fault.part, fault.along) != (each.part, each.along) for each in shown)
    return Diagnosis(
        tuple(faults),
        tuple(findings),
        tuple(picture(evidence.fit, each, evidence.moment_of(each.part)[1]) for each in shown),
    )


def _strongest(evidence: Evidence, significant_in: Simulated | None) -> Iterator[tuple[Fault, float]]:
    scores = evidence.scores()[0]
    for flat in np.argsort(-scores, axis=None, kind="stable")[:TRIES].tolist():
        score = float(scores.flat[flat])
        if not np.isfinite(score) or (significant_in and significant_in.sf(score) > 0.05):
            return
        yield fault_at(evidence, *divmod(flat, scores.shape[1])), score


def _cause_of(evidence: Evidence, fault: Fault, told: Sequence[Fault]) -> Fault:
    """A wrong mean inflates the squared marks. If it explains most of a fault in the variance, it is told instead."""
    means = evidence.scores()[0, : len(evidence.fit.sample.names)]
    if fault.moment == "mean" or (best := float(means.max())) < 0:  # a score of 0 is beyond most chance
        return fault
    cause = fault_at(evidence, *divmod(int(means.argmax()), means.shape[1]))
    left = without(evidence, cause).scores()[0, fault.part, evidence.looks.index(fault.look)]
    return cause if left < best and not _is_told(cause, told) else fault


def _is_told(fault: Fault, told: Sequence[Fault]) -> bool:
    return any(fault.part == other.part and _alike(fault, other) for other in told)


def _alike(one: Fault, other: Fault) -> bool:
    """Whether two faults of one moment are the same story."""
    if all(each.look.season and each.look.season.attribute for each in (one, other)):
        return one.along == other.along
    lengths = sorted(
        each.period if each.kind in ("season", "cycle") else each.look.lag * bool(each.correlation)
        for each in (one, other)
    )
    if lengths[0]:  # a season has harmonics, and shows at the lags that are its multiples
        return abs(lengths[1] / lengths[0] - round(lengths[1] / lengths[0])) < 0.05
    if "input" in (one.kind, other.kind):
        return one.look.key == other.look.key
    return not lengths[1] and (one.kind == other.kind or one.along == other.along)
