"""The result of comparing groups, as users see it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from copulanet.analysis.settings import DEFAULT
from copulanet.display import Displayed, Outline, count_of
from copulanet.errors import InputError
from copulanet.estimator.discoveries import Discoveries, from_log10
from copulanet.estimator.kernels.pairs import BOUNDARY, INTERIOR
from copulanet.files import PathLike
from copulanet.network.edges import EdgeRule, subset
from copulanet.network.modules import Modules, label_modules
from copulanet.network.preservation import ALL_SAMPLES, preservation_table
from copulanet.network.scores import standard_scores
from copulanet.store.differences import Tallies, compared_blocks, read_blocks
from copulanet.store.pairs import Block, Pairs

CHANGES = ("gained", "lost", "reversed", "stronger", "weaker")


class Differences(Displayed):
    """How the networks of some groups of samples differ. Get one from `compare`.

    `groups` has each group's number of samples, and `notes` says what was left out.
    """

    def __init__(
        self,
        whole: Pairs,
        groups: Mapping[str, Pairs],
        notes: list[str],
        parts: Sequence[PathLike],
        max_p: float | None,
    ) -> None:
        """The `parts` hold the pairs up to `max_p`; None is all."""
        self.groups = pd.Series({name: len(own.dataset.values) for name, own in groups.items()})
        self.notes = notes
        self._whole, self._groups, self._parts, self._max_p = whole, dict(groups), parts, max_p
        self._tallies = Tallies(list(groups.values()))
        for part in parts:
            self._tallies.merge(part)

    def _outline(self) -> Outline:
        dataset = self._whole.dataset
        sizes = ", ".join(f"{name} ({size})" for name, size in self.groups.items())
        return Outline(
            f"{count_of(len(dataset.variables), 'variable')} between {sizes}",
            dataset.origin,
            [*self.notes, "edges(0.05) lists the pairs that differ, and preservation() modules."],
            self.groups.rename_axis("group").reset_index(name="samples"),
        )

    def edges(self, max_q: float | None = None, pooled: bool = False) -> pd.DataFrame:
        """A row a pair, with its test for a difference: all pairs, unless `max_q` is given.

        Parameters
        ----------
        max_q : the largest q-value.
        pooled : correct all tested pairs as one family, not each pair of layers alone.

        Returns
        -------
        The columns of differences.tsv, and the `reason` why a pair was not tested.

        Examples
        --------
        >>> import copulanet
        >>> x = list(range(20))
        >>> y = [k + 3 * (k % 3) for k in x]
        >>> frame = {"x": x + x, "y": y + y[::-1]}
        >>> copulanet.compare(frame, ["a"] * 20 + ["b"] * 20).edges(0.05)["change"].tolist()
        ['reversed']
        """
        tables = (self._describe(block, max_q) for block in self._blocks(max_q, pooled))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def variables(self) -> pd.DataFrame:
        """A row a variable: its `tested` pairs, those `changed` at q ≤ 0.05, and its `rewiring`."""
        changed = np.zeros(len(self._whole.dataset.variables), np.int64)
        for block in self._blocks(DEFAULT["max_q"], False):
            changed += np.bincount(np.append(block["i"], block["j"]), minlength=len(changed))
        return self._rewiring(changed)

    def preservation(
        self, modules: Modules | None = None, seed: int = DEFAULT["seed"]
    ) -> pd.DataFrame:
        """Whether each module holds together in each group, and whether its score differs.

        Parameters
        ----------
        modules : from `find_modules`. By default, each group's own are tried in the others.
        seed : of the modules, and of the random sets that show what chance gives.

        Returns
        -------
        The columns of module_preservation.tsv: a row for each module and group.

        Examples
        --------
        >>> import copulanet
        >>> from scipy import stats
        >>> truth = copulanet.block_matrix([12, 8, 10], [0.7, 0.7, 0.7])
        >>> frame = copulanet.simulate(truth, stats.poisson(5), 200, seed=0)
        >>> table = copulanet.compare(frame, ["a", "b"] * 100).preservation()
        >>> sorted(set(table["verdict"]))
        ['found here', 'preserved']
        """
        if modules is None:
            labels = self._own_modules(DEFAULT | {"seed": seed})
        elif isinstance(modules, Modules):
            known = modules.variables["module"].reindex(self._whole.dataset.variables.index)
            if known.isna().all() and len(modules.summary):
                raise InputError("The modules share no variable with the data that were compared.")
            labels = pd.DataFrame({"given": known})
        else:
            raise InputError("`modules` must be what `find_modules` returns, or None.")
        return self._preservation(labels, DEFAULT["max_q"], seed)

    def _blocks(self, max_q: float | None, pooled: bool) -> Iterator[Block]:
        rule, p_values = EdgeRule(max_q), self._tallies.p_values
        discoveries = Discoveries(p_values.layers, p_values.tallies(), pooled)
        stored = self._max_p is None or (max_q is not None and max_q <= self._max_p)
        for block in (
            read_blocks(self._parts) if stored else compared_blocks([*self._groups.values()], max_q)
        ):
            block["q_value"] = discoveries.q_values(block)
            yield subset(block, rule.is_supported(block))

    def _describe(self, block: Block, max_q: float | None) -> pd.DataFrame:
        ids = self._whole.dataset.variables.index
        columns = {"source": ids[block["i"]], "target": ids[block["j"]]}
        for field in "rho", "n":
            columns |= {
                f"{field}_{name}": own
                for name, own in zip(self._groups, block[field].T, strict=True)
            }
        untested = np.isnan(block["log10_p"])
        if len(self._groups) == 2:
            level = DEFAULT["max_q"] if max_q is None else max_q
            columns |= _between_two(block, untested, block["q_value"] <= level)
        else:
            columns["groups_tested"] = np.where(untested, 0, block["sound"].sum(axis=1))
        status = block["status"]
        reasons = [~untested, (status > BOUNDARY).any(axis=1), (status != INTERIOR).any(axis=1)]
        reason = np.select(reasons, [0, 1, 2], 3)
        columns |= {"p_value": from_log10(block["log10_p"]), "q_value": block["q_value"]}
        words = pd.Index(["", "no estimate", "boundary", "too few samples or carriers"])
        return pd.DataFrame(columns | {"reason": words[reason]})

    def _rewiring(self, changed: np.ndarray) -> pd.DataFrame:
        tested, statistic = self._tallies.sums
        return self._whole.dataset.variables[["layer", "name"]].assign(
            tested=tested.astype(np.int64),
            changed=changed,
            rewiring=statistic / np.where(tested > 0, tested, np.nan),
        )

    @cached_property
    def _scores(self) -> dict[str, pd.DataFrame]:
        every = np.arange(len(self._whole.dataset.variables))
        return {
            name: pd.DataFrame(standard_scores(own, every), columns=own.dataset.values.index)
            for name, own in {**self._groups, ALL_SAMPLES: self._whole}.items()
        }

    def _own_modules(self, settings: Mapping[str, float]) -> pd.DataFrame:
        """Each variable's module in each group, found from that group's samples alone."""
        rule = EdgeRule(settings["max_q"], settings["min_abs_rho"], bool(settings["pooled"]))
        labels = {}
        for name, (p_values, neighbours) in zip(self._groups, self._tallies.own, strict=True):
            discoveries = Discoveries(p_values.layers, p_values.tallies(), rule.pooled)
            label = label_modules(
                neighbours,
                self._scores[name].to_numpy(),
                rule,
                discoveries,
                settings["resolution"],
                int(settings["seed"]),
            )
            labels[name] = pd.arrays.IntegerArray(label, label == 0)
        return pd.DataFrame(labels, self._whole.dataset.variables.index)

    def _preservation(self, labels: pd.DataFrame, max_q: float, seed: int) -> pd.DataFrame:
        tables, layers = [], self._tallies.p_values.layers
        for found_in, own in labels.items():
            codes, numbers = pd.factorize(own, sort=True)
            table = preservation_table(codes + 1, str(found_in), self._scores, layers, max_q, seed)
            tables.append(
                table.assign(module=np.array(numbers, int)[table["module"].to_numpy(int) - 1])
            )
        return pd.concat([own for own in tables if len(own)] or tables, ignore_index=True)


def _between_two(block: Block, untested: np.ndarray, supported: np.ndarray) -> Block:
    """The second group's rho less the first's, Zou's (2007) interval, and the kind of change."""
    rho = np.where(untested[:, None], np.nan, block["rho"])
    low, high = (np.tanh(np.arctanh(rho) + own).T for own in (-block["down"], block["up"]))
    (a, b), present = rho.T, (low > 0) | (high < 0)
    kinds = [
        ~supported,
        present[1] & ~present[0] & (np.abs(b) > np.abs(a)),
        present[0] & ~present[1] & (np.abs(a) > np.abs(b)),
        a * b < 0,
        np.abs(b) > np.abs(a),
    ]
    return {
        "difference": block["rho"][:, 1] - block["rho"][:, 0],
        "ci_low": b - a - np.hypot(b - low[1], high[0] - a),
        "ci_high": b - a + np.hypot(high[1] - b, a - low[0]),
        "change": pd.Index(["", *CHANGES])[np.select(kinds, range(5), 5)],
    }
