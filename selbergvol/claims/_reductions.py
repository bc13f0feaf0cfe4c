"""The reduction algorithms as the paper words them, written apart from `selbergvol.reduction`."""

from __future__ import annotations

from itertools import product

import numpy as np


def lagrange_gauss(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Run steps 1 and 2 of §4.3."""
    u, v = sorted((first, second), key=np.linalg.norm)
    while True:
        u, v = v - round(u @ v / (u @ u)) * u, u
        if u @ u >= v @ v:
            return v, u


def semaev(basis: np.ndarray, *, closest: bool) -> np.ndarray:
    """Run the steps of §4.4: as printed, or with the closest vector in step 2."""
    while True:
        *plane, b3 = sorted(basis, key=np.linalg.norm)
        b1, b2 = lagrange_gauss(*plane)
        c = 1 - (b1 @ b2) ** 2 / ((b1 @ b1) * (b2 @ b2))
        x2 = (b2 @ b3 / (b2 @ b2) - b1 @ b2 / (b2 @ b2) * (b1 @ b3) / (b1 @ b1)) / c
        x1 = (b1 @ b3 / (b1 @ b1) - b1 @ b2 / (b1 @ b1) * (b2 @ b3) / (b2 @ b2)) / c
        a = b3 - round(x2) * b2 - round(x1) * b1
        if closest:
            tries = (b3 - neighbour * b2 for neighbour in (np.floor(x2), np.ceil(x2)))
            a = min((v - round(v @ b1 / (b1 @ b1)) * b1 for v in tries), key=np.linalg.norm)
        if a @ a >= b3 @ b3:
            return np.array([b1, b2, b3])
        basis = np.array([b1, b2, a])


def combinations_of(rows: np.ndarray, reach: int) -> np.ndarray:
    """Return every integer combination of the rows with coefficients up to `reach`."""
    return np.asarray(np.array([*product(range(-reach, reach + 1), repeat=len(rows))]) @ rows)


def greedy(basis: np.ndarray, reach: int) -> np.ndarray:
    """Sort the integer rows and shorten one by those before it, until none can be."""
    while True:
        basis = np.array(sorted(basis, key=lambda row: row @ row))
        for i in range(1, len(basis)):
            tries = basis[i] + combinations_of(basis[:i], reach)
            best = tries[(tries**2).sum(axis=1).argmin()]
            if best @ best < basis[i] @ basis[i]:
                basis[i] = best
                break
        else:
            return basis


def integer_bases(n: int, size: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Return random bases with small integer entries, where ties are common."""
    return [basis for basis in rng.integers(-4, 5, (size, n, n)) if abs(np.linalg.det(basis)) > 0.5]
