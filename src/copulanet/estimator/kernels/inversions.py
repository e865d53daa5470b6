"""Count concordant minus discordant pairs of samples, in one sweep by rising x.

Each sample that has been passed holds a place of its own in y's order, as a bit. The bits below a
place are those of its word, of the earlier words in its group of eight, and of the earlier groups.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from copulanet.estimator.kernels.jit import kernel

_EIGHT = ir.VectorType(ir.IntType(32), 8)
_ONE, _LAST_BIT, _WORD_SHIFT, _GROUP_SHIFT = (np.uint64(k) for k in (1, 63, 6, 9))
_EIGHTS, _SEVEN = np.uint64(2**32 - 8), np.uint64(7)
# From index 7 - k on, these are 1 in the lanes after lane k.
_STEP = np.repeat(np.array([0, 1], np.int32), 8)


@intrinsic
def _count_bits(typing_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, call, values: builder.ctpop(*values)


@intrinsic
def _add_eight(typing_context: Any, target: Any, at: Any, source: Any, start: Any) -> Any:
    """target[at : at + 8] += source[start : start + 8], in int32."""

    def lower(context: Any, builder: Any, call: Any, values: Any) -> None:
        addresses = []
        for k in 0, 2:
            data = context.make_array(call.args[k])(context, builder, values[k]).data
            element = builder.gep(data, [values[k + 1]])
            addresses.append(builder.bitcast(element, _EIGHT.as_pointer()))
        added = builder.add(*(builder.load(address, align=4) for address in addresses))
        builder.store(added, addresses[0], align=4)

    return types.void(target, types.uint64, source, types.uint64), lower


count_bits: Any = _count_bits
add_eight: Any = _add_eight


def sweep_space(samples: int) -> tuple[np.ndarray, ...]:
    """Working space for `count_balance`."""
    words, groups = (8 * (samples // (8 * size) + 1) for size in (64, 512))
    sizes = samples, samples, samples, words, groups
    return np.empty(words, np.uint64), *(np.empty(size, np.uint32) for size in sizes)


@kernel
def count_balance(order: np.ndarray, x_below: np.ndarray, y_below: np.ndarray, space: Any) -> int:
    """The balance of the samples in `order`, which sorts x. A sample's `below` is the number of
    samples with a lower value, or -1 if it is missing."""
    bits, xs, ys, tied, words, groups = space
    size = 0
    for position in range(order.size):
        sample = np.uint32(order[position])
        x, y = x_below[sample], y_below[sample]
        xs[np.uint64(size)], ys[np.uint64(size)] = x, y
        tied[np.uint32(max(y, 0))] = 0
        size += (x | y) >= 0
    for k in range(words.size):
        bits[k] = words[k] = 0
    for k in range(groups.size):
        groups[k] = 0
    balance, passed = 0, np.uint64(0)
    for position in range(size):
        # Samples that are tied in x do not count for one another.
        while xs[passed] != xs[np.uint64(position)]:
            y = ys[passed]
            place = np.uint64(y + tied[y])
            tied[y] += 1
            word, group = place >> _WORD_SHIFT, place >> _GROUP_SHIFT
            bits[word] |= _ONE << (place & _LAST_BIT)
            add_eight(words, word & _EIGHTS, _STEP, ~word & _SEVEN)
            add_eight(groups, group & _EIGHTS, _STEP, ~group & _SEVEN)
            if groups.size > 8:
                for later in range(np.int64(group & _EIGHTS) + 8, groups.size, 8):
                    add_eight(groups, later, _STEP, 8)
            passed += _ONE
        place = np.uint64(ys[np.uint64(position)])
        word = place >> _WORD_SHIFT
        lower = count_bits(bits[word] & ((_ONE << (place & _LAST_BIT)) - _ONE))
        lower += np.int64(words[word]) + np.int64(groups[place >> _GROUP_SHIFT])
        balance += 2 * lower + np.int64(tied[place]) - np.int64(passed)
    return balance
