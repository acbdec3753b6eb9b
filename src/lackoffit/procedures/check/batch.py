"""The statistic of many replicates in a few compiled calls, during which other threads can run."""

from collections.abc import Sequence

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.procedures.check.components import cleaned, components
from lackoffit.procedures.check.cycles import with_cycles
from lackoffit.procedures.check.evidence import Evidence, by_slot, shape_scores, summarise
from lackoffit.procedures.check.indices import Layout, write
from lackoffit.procedures.check.plan import Mixture


def stacked(evidence: Evidence, fits: Sequence[Sensitivity]) -> tuple[Array, ...]:
    """What `summaries` needs of the fits of some replicates, to look along their own indices."""
    moments, count = evidence.moments, len(fits)
    (n, parts, k), (length, width) = (
        moments.gradient.shape,
        evidence.fit.sample.y.reshape(len(evidence.fit.sample), -1).shape,
    )
    marks, gradient, moving = np.empty((count, parts, n)), np.empty((count, k, parts, n)), np.empty((count, k), bool)
    y, scale, state = np.empty((count, width, length)), np.empty((count, width, n)), np.zeros((count, n))
    for b, fit in enumerate(fits):
        own = evidence.claimed(fit)
        marks[b], gradient[b], scale[b], y[b] = own.marks.T, own.gradient.T, own.scale.T[:width], fit.sample.y.T
        moving[b] = evidence.moving(fit)
        if evidence.indices.state:
            state[b] = fit.state().values
    return marks, gradient, moving, y, scale, state


def of_marks(evidence: Evidence, marks: Array) -> Array:
    """The summaries of other marks, of shape (replicates, n, moments), along the observed indices."""
    gradient = np.ascontiguousarray(evidence.moments.gradient.T[evidence.moving(evidence.fit)])[None]
    moving, nothing = np.ones((1, gradient.shape[1]), bool), np.empty((0, 0, 0))
    marks = np.array(marks.transpose(0, 2, 1), order="C")
    return summaries(evidence, marks, gradient, moving, nothing, nothing, np.empty((0, 0)))


def summaries(evidence: Evidence, marks: Array, *rest: Array) -> Array:
    """For each replicate, the statistic and the largest score."""
    plan, indices = evidence.plan, evidence.indices
    z, kept = _components(
        indices.table, indices.layout, (plan.blocks, plan.edges, plan.least, plan.is_mean), marks, *rest
    )
    ordinates = plan.spectrum.ordinates(marks.reshape(-1, marks.shape[2])).reshape(*marks.shape[:2], -1)
    return _scored(z, kept, ordinates, plan.bands, plan.mixture, marks.shape[1] * len(plan.looks))


@compiled
def _components(
    table: Array,
    layout: Layout,
    plan: tuple[Array, Array, Array, Array],
    marks: Array,
    gradient: Array,
    moving: Array,
    y: Array,
    scale: Array,
    state: Array,
) -> tuple[Array, Array]:
    """The marks are cleaned in place. With no `y`, every replicate has the observed indices and the one gradient."""
    blocks, edges, least, is_mean = plan
    z, kept, table = np.empty((len(marks), len(least))), np.empty((len(marks), len(least))), table.copy()
    for b in range(len(marks)):
        own = b if len(y) else 0
        if len(y):
            write(table, layout, y[b], marks[b], scale[b], gradient[b], state[b])
        data = cleaned(marks[b], _chosen(gradient[own], moving[own]))
        found = components(table, blocks, edges, least, is_mean, data)
        for i in range(len(least)):
            z[b, i], kept[b, i] = found.z[i], found.kept[i]
    return z, kept


@compiled
def _chosen(gradient: Array, moving: Array) -> Array:
    result, row = np.empty((moving.sum(), gradient.shape[1], gradient.shape[2])), 0
    for j in range(len(moving)):
        if moving[j]:
            source, target = gradient[j].ravel(), result[row].ravel()
            for i in range(len(source)):
                target[i] = source[i]
            row += 1
    return result


@compiled
def _scored(z: Array, kept: Array, ordinates: Array, bands: Array, mixture: Mixture, slots: int) -> Array:
    result = np.empty((len(z), 2))
    for b in range(len(z)):
        sums = with_cycles(z[b], ordinates[b], bands).reshape(1, -1)
        both = summarise(by_slot(shape_scores(sums, kept[b], mixture), mixture.slots, slots))
        result[b, 0], result[b, 1] = both[0, 0], both[0, 1]
    return result
