"""A one-dimensional matrix pencil over time, for mdmp --external.

    mdmp run --external 'mine=python3 pencil.py {in.npz} {out.npz}' --method mdmp,mine
"""
import sys

import numpy as np


def predict(history, steps, window):
    """Extends one subcarrier's history [time, antenna] to the given times, in samples."""
    # Each antenna and each place of the window gives one column.
    hankel = np.lib.stride_tricks.sliding_window_view(history, window, axis=0).reshape(-1, window).T
    basis, singular, _ = np.linalg.svd(hankel, full_matrices=False)
    order = np.count_nonzero(singular > max(1.5 * singular[-1], 1e-13 * singular[0]))
    signal = basis[:, :order]

    # One step along the window turns each path by its pole.
    poles = np.linalg.eigvals(np.linalg.pinv(signal[:-1]) @ signal[1:])
    turns = np.angle(poles)
    times = np.arange(len(history))
    gains = np.linalg.pinv(np.exp(1j * np.outer(times, turns))) @ history
    return np.exp(1j * np.outer(steps, turns)) @ gains


question = np.load(sys.argv[1])
H = question["H"]  # [time, subcarrier, row, column]
samples, subcarriers, rows, cols = H.shape
steps = samples - 1 + question["ahead_s"] / question["interval_s"]
window = int(question["Q"])

future = [predict(H[:, f].reshape(samples, -1), steps, window) for f in range(subcarriers)]
np.savez(sys.argv[2], H=np.stack(future, axis=1).reshape(len(steps), subcarriers, rows, cols))
