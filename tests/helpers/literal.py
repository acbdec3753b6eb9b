"""The papers' formulas, transcribed slowly and literally. Nothing here calls the package."""

from functools import cache

import numpy as np
from scipy.special import gammaln


def kps_process(r, g, z):
    """KPS's formula (9) at each z[i]. A singular tail matrix takes its Moore-Penrose inverse."""
    n = len(r)
    weights = np.empty((n, n))  # weights[j, i] = g[j]' C(z[j])^-1 g[i]
    for j in range(n):
        tail = g[z >= z[j]]
        root = np.linalg.pinv(tail / np.sqrt(n), rcond=1e-11)  # C^-1 = root root'
        weights[j] = (g[j] @ root) @ (g @ root).T
    process = np.empty(n)
    for m, y in enumerate(z):
        inner = (weights * (z[:, None] <= np.minimum(z, y)[None, :])).sum(axis=0) / n
        process[m] = np.sum(r * ((z <= y) - inner)) / np.sqrt(n)
    return process


def kps_statistic(r, g, z, quantile=0.99):
    """KPS's formulas (8) and (10)."""
    inside = z <= np.quantile(z, quantile, method="inverted_cdf")
    return np.abs(kps_process(r, g, z)[inside]).max() / np.sqrt(np.mean(r**2) * inside.mean())


def inverse_gamma_regression(values, z, alpha):
    """BKOS's estimate of the mean of `values` given z, at each z[i]."""
    ratio = alpha * z[:, None] / z[None, :]
    kernel = np.exp((alpha + 1) * np.log(ratio) - ratio - gammaln(alpha + 1)) / z[None, :]
    return kernel @ values / kernel.sum(axis=1, keepdims=True)


def acd_mean(theta, y, p, q, log=False):
    """ψ for each observation that counts."""
    x = np.log(y) if log else y
    state = [np.log(y.mean()) if log else y.mean()] * max(p, q)
    for t in range(max(p, q), len(y)):
        value = theta[0] + sum(theta[j] * x[t - j] for j in range(1, p + 1))
        state.append(value + sum(theta[p + j] * state[t - j] for j in range(1, q + 1)))
    state = np.array(state if q else state[p:])
    return np.exp(state) if log else state


def jacobian(function, theta, step=1e-6):
    """Central differences, with the parameters along the last axis."""
    theta = np.asarray(theta, dtype=float)
    return np.stack([(function(theta + h) - function(theta - h)) / (2 * step) for h in step * np.eye(len(theta))], -1)


def distance_double_sum(r, z):
    """Koul and Perera's computational formula for Mₙ, which assumes that there are no ties."""
    n, r = len(r), r[np.argsort(z)]
    total = sum((n - i + 1) * r[i - 1] ** 2 for i in range(1, n + 1))
    total += 2 * sum((n - j + 1) * r[i - 1] * r[j - 1] for i in range(1, n + 1) for j in range(i + 1, n + 1))
    return total / n**2


def distance_integral(r, z):
    """Their definition (1.3) of Mₙ, which allows ties."""
    return np.mean([np.sum(r * (z <= x)) ** 2 / len(r) for x in z])


@cache
def _cube(width):
    nodes, mass = np.polynomial.legendre.leggauss(24)
    cube = np.stack(np.meshgrid(*[nodes] * width), -1).reshape(-1, width)
    return cube, np.stack(np.meshgrid(*[mass / 2] * width), -1).prod(-1).ravel()


def leucht_kernel(name, x, y):
    """One kernel value. The densities are those listed after Leucht's Lemma 2.2."""
    u = x - y
    if name in ("exponential", "logistic"):
        cube, volume = _cube(len(x) + 1)
        weight = np.exp if name == "exponential" else lambda s: 1 / (1 + np.exp(-s))
        return volume @ (weight(cube @ np.r_[1, x]) * weight(cube @ np.r_[1, y]))
    return np.prod(
        {
            "gauss": np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi),
            "cauchy": 1 / (np.pi * (1 + u**2)),
            "triangular": (1 - np.abs(u)) * (np.abs(u) <= 1),
            "picard": np.exp(-np.abs(u)) / 2,
        }[name]
    )


def leucht_statistics(resid, points, kernels):
    """Her V and U statistics. `kernels[i](x, y)` is the kernel of response i."""
    n, resid = len(resid), resid.reshape(len(resid), -1)
    v = u = 0.0
    for j in range(n):
        for k in range(n):
            term = resid[j] @ np.diag([kernel(points[j], points[k]) for kernel in kernels]) @ resid[k] / n
            v, u = v + term, u + term * (j != k)
    return v, u


def garch_moments(theta, y, kind, p, o, q, ar, ma):
    """The conditional mean and variance of y[ar:], for a model with a constant."""
    c, phi, psi, omega, alpha, gamma, beta = np.split(theta, np.cumsum([1, ar, ma, 1, p, o]))
    e = []
    for t in range(ar, len(y)):
        past = sum(psi[j] * e[-1 - j] for j in range(min(ma, len(e))))
        e.append(y[t] - c[0] - sum(phi[j] * y[t - 1 - j] for j in range(ar)) - past)
    e, h = np.array(e), []
    h0 = np.mean(e**2)
    for t in range(len(e)):
        old = [h[t - 1 - j] if t > j else h0 for j in range(max(p, o, q))]
        if kind == "EGARCH":
            eta = [e[t - 1 - j] / np.sqrt(old[j]) for j in range(min(t, len(old)))]
            value = omega[0] + sum(a * (abs(z) - np.sqrt(2 / np.pi)) for a, z in zip(alpha, eta, strict=False))
            h.append(np.exp(value + sum(g * z for g, z in zip(gamma, eta, strict=False)) + beta @ np.log(old[:q])))
        else:
            value = omega[0] + sum(alpha[j] * (e[t - 1 - j] ** 2 if t > j else h0) for j in range(p))
            value += sum(gamma[j] * (min(e[t - 1 - j], 0) ** 2 if t > j else h0 / 2) for j in range(o))
            h.append(value + beta @ old[:q])
    return y[ar:] - e, np.array(h)


def glc_statistic(w, z):
    """GLC's (4.1), with the weight 1 − Fₙ(x−), and their normalising constant Lₙ."""
    above = (z[:, None, None] >= np.maximum.outer(z, z)).mean(axis=0)
    return w @ above @ w / len(z), np.mean([np.mean(w**2 * (z <= x)) for x in z])


def glc_terms(w, slope, influence, z):
    """The terms of GLC's (4.5): entry [x, i] is what multiplier i multiplies at z[x]."""
    below = z[None, :] <= z[:, None]
    return (below * w - (below @ slope / len(z)) @ influence.T) / np.sqrt(len(z))


def glc_transformed(w, g, z):
    """GLC's (4.2), with the empirical transform that follows their (3.4) and K̂ as in (4.3)."""
    n = len(z)
    root = [np.linalg.pinv((g * w[:, None])[z >= y] / np.sqrt(n), rcond=1e-11) for y in z]
    steps = np.array([(g[j] @ root[j]) @ (g @ root[j]).T * w[j] ** 2 / n for j in range(n)])
    path = np.array([w @ ((z <= x) - (steps * (z[:, None] <= np.minimum(x, z))).sum(axis=0)) for x in z]) / np.sqrt(n)
    return path**2 @ w**2 / (n * np.mean(w**2) ** 2)
