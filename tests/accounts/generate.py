"""Random SAMs that balance and make economic sense, for property tests and benchmarks."""

import numpy as np
import pandas as pd

from cgeopt.accounts.sam import Account, Role, Sam

FEATURES = (
    "margins",
    "enterprises",
    "multi_product",
    "home_consumption",
    "taxes",
    "stocks",
    "resource",
    "transfers",
    "joined",  # one `sector` account for each activity and its commodity
)


def random_sam(seed, sectors=None, *, households=None, density=None, unit=None, **features):
    """A SAM with its roles, not yet in standard form. What is not given is drawn from `seed`.

    `features` switches any of FEATURES on or off, and `density` is the share of the
    input-output cells that are filled. With a resource, the first activity is an oil exporter.
    """
    assert set(features) <= set(FEATURES), features
    rng = np.random.default_rng(seed)
    has = {name: bool(rng.random() < (0.2 if name == "joined" else 0.6)) for name in FEATURES}
    has |= features
    drawn = int(rng.integers(2, 8)), int(rng.integers(1, 4)), 10.0 ** rng.integers(-2, 10)
    sectors = sectors or drawn[0]
    density = min(rng.uniform(0.4, 1.0), 20 / sectors) if density is None else density
    economy = _Economy(rng, sectors, households or drawn[1], has)
    economy.produce(density)
    economy.distribute()
    economy.trade_and_spend()
    return economy.sam(unit or drawn[2], f"random SAM {seed}")


class _Economy:
    def __init__(self, rng, sectors, households, has):
        self.rng, self.has, self.n = rng, has, sectors
        self.accounts = []
        numbered = [f"{k + 1:02}" for k in range(sectors)]
        self.a = self.add(Role.ACTIVITY, *(f"a-{k}" for k in numbered))
        self.c = self.add(Role.COMMODITY, *(f"c-{k}" for k in numbered))
        self.labour = self.add(Role.LABOUR, *["unskilled", "skilled"][: rng.integers(1, 3)])
        self.h = self.add(Role.HOUSEHOLD, *(f"household-{k + 1}" for k in range(households)))
        self.at = {
            name: self.add(role, name)[0]
            for name, role in {
                "capital": Role.CAPITAL,
                "oil-rent": Role.RESOURCE,
                "margins": Role.MARGIN,
                "enterprises": Role.ENTERPRISE,
                "government": Role.GOVERNMENT,
                "activity-tax": Role.TAX_ACTIVITY,
                "sales-tax": Role.TAX_SALES,
                "import-tax": Role.TAX_IMPORT,
                "export-tax": Role.TAX_EXPORT,
                "direct-tax": Role.TAX_DIRECT,
                "investment": Role.INVESTMENT,
                "stocks": Role.STOCKS,
                "world": Role.WORLD,
            }.items()
        }
        self.s = np.zeros((len(self.accounts),) * 2)

    def add(self, role, *names):
        self.accounts += [Account(name, role) for name in names]
        return np.arange(len(self.accounts) - len(names), len(self.accounts))

    def rates(self, low, high, filled=1.0):
        return self.rng.uniform(low, high, self.n) * (self.rng.random(self.n) < filled)

    def shares(self, count):
        return self.rng.dirichlet(np.full(count, 6.0))

    def produce(self, density):
        s, at, rng, n = self.s, self.at, self.rng, self.n
        output = rng.uniform(50, 150, n)
        inputs = rng.uniform(0.3, 1, (n, n)) * (rng.random((n, n)) < density) * output[:, None]
        inputs *= self.rates(0.2, 0.45) * output / np.maximum(inputs.sum(axis=0), 1e-9)
        # No commodity is all used up as an input, so that each has final buyers.
        inputs *= np.minimum(1, 0.4 * output / np.maximum(inputs.sum(axis=1), 1e-9))[:, None]
        s[np.ix_(self.c, self.a)] = inputs
        s[at["activity-tax"], self.a] = self.has["taxes"] * self.rates(-0.02, 0.06, 0.8) * output
        added = output - s[:, self.a].sum(axis=0)
        s[at["oil-rent"], self.a[0]] = self.has["resource"] * 0.5 * added[0]
        added = output - s[:, self.a].sum(axis=0)
        wages = self.rates(0.35, 0.65) * added
        s[np.ix_(self.labour, self.a)] = np.array(
            [self.shares(len(self.labour)) * w for w in wages]
        ).T
        s[at["capital"], self.a] = added - wages
        if self.has["home_consumption"] and not self.has["joined"]:
            s[self.a[-1], self.h] = 0.08 * output[-1] * self.shares(len(self.h))
        make = np.eye(n)
        if self.has["multi_product"] and not self.has["joined"]:
            make[np.arange(n), (np.arange(n) + 1) % n] += self.rates(0.03, 0.15, 0.6)
        marketed = output - s[self.a].sum(axis=1)
        s[np.ix_(self.a, self.c)] = make * (marketed / make.sum(axis=1))[:, None]

    def distribute(self):
        s, at, h = self.s, self.at, self.h
        for labour in self.labour:
            s[h, labour] = s[labour].sum() * self.shares(len(h))
        s[at["government"], at["oil-rent"]] = s[at["oil-rent"]].sum()
        profits, firms = s[at["capital"]].sum(), at["enterprises"]
        s[firms, at["capital"]] = self.has["enterprises"] * 0.5 * profits
        s[at["world"], at["capital"]] = self.has["transfers"] * 0.03 * profits
        s[h, at["capital"]] = (profits - s[:, at["capital"]].sum()) * self.shares(len(h))
        s[at["direct-tax"], firms] = self.has["taxes"] * 0.15 * s[firms].sum()
        s[at["investment"], firms] = 0.3 * s[firms].sum()
        s[h, firms] = (s[firms].sum() - s[:, firms].sum()) * self.shares(len(h))
        if self.has["transfers"]:
            for giver in (at["government"], at["world"]):
                s[h, giver] = self.rng.uniform(0.005, 0.03, len(h)) * s[h].sum(axis=1)
        collector = at["direct-tax" if self.has["taxes"] else "government"]
        s[collector, h] = self.rng.uniform(0.06, 0.14, len(h)) * s[h].sum(axis=1)

    def trade_and_spend(self):
        s, at, c, h, taxed = self.s, self.at, self.c, self.h, self.has["taxes"]
        output = s[:, c].sum(axis=0)
        exports, imports = self.rates(0.05, 0.25, 0.7) * output, self.rates(0.05, 0.3, 0.7) * output
        exports[0] = (0.45 if self.has["resource"] else 0.2) * output[0]
        imports[-1] = 0.2 * output[-1]
        imports *= self.rng.uniform(0.95, 1.1) * exports.sum() / imports.sum()
        s[at["world"], c] = imports
        s[at["import-tax"], c] = taxed * self.rates(0.02, 0.15, 0.8) * imports
        s[at["export-tax"], c] = taxed * self.rates(0.01, 0.06, 0.3) * exports
        s[at["sales-tax"], c] = taxed * self.rates(0.01, 0.08, 0.8) * (output - exports + imports)
        s[c, at["world"]] = exports + s[at["export-tax"], c]
        if self.has["margins"]:
            traders = c[-max(1, self.n // 3) :]
            s[at["margins"], c[: -len(traders)]] = (self.rates(0.02, 0.07) * output)[
                : -len(traders)
            ]
            room = (s[:, c].sum(axis=0) - s[c].sum(axis=1))[-len(traders) :]
            s[at["margins"]] *= min(1, 0.6 * room.sum() / max(s[at["margins"]].sum(), 1e-9))
            s[traders, at["margins"]] = s[at["margins"]].sum() * room / room.sum()
        final = s[:, c].sum(axis=0) - s[c].sum(axis=1)
        s[c, at["stocks"]] = self.has["stocks"] * self.rates(-0.02, 0.04, 0.6) * final
        s[at["investment"], at["world"]] = s[at["world"]].sum() - s[:, at["world"]].sum()
        public, capital_goods = self.rates(0.08, 0.2, 0.7), self.rates(0.15, 0.35, 0.8)
        public[-1], capital_goods[self.n // 2] = 0.2, 0.3
        s[c, at["government"]] = public * final
        s[c, at["investment"]] = (
            capital_goods * 0.24 * final.sum() / (capital_goods @ final) * final
        )
        s[c, at["investment"]] = np.minimum(s[c, at["investment"]], 0.6 * final)
        disposable = s[h].sum(axis=1) - s[:, h].sum(axis=0)
        tastes = disposable * self.rng.uniform(0.85, 1.15, (self.n, len(h)))
        consumed = s[:, c].sum(axis=0) - s[c].sum(axis=1)
        s[np.ix_(c, h)] = consumed[:, None] * tastes / tastes.sum(axis=1, keepdims=True)
        for name in (name for name in at if name.endswith("-tax")):
            s[at["government"], at[name]] = s[at[name]].sum()
        for saver in (*h, at["government"]):
            s[at["investment"], saver] = s[saver].sum() - s[:, saver].sum()
        s[at["stocks"], at["investment"]] = s[:, at["stocks"]].sum()

    def sam(self, unit, source):
        s, accounts = self.s * unit, list(self.accounts)
        if self.has["joined"]:
            s[np.ix_(self.a, self.c)] = 0
            s[self.a] += s[self.c]
            s[:, self.a] += s[:, self.c]
            s[self.c] = s[:, self.c] = 0
            for k in self.a:
                accounts[k] = Account(f"sector-{k + 1:02}", Role.SECTOR)
        used = np.flatnonzero(s.any(axis=0) | s.any(axis=1))
        names = [accounts[k].name for k in used]
        matrix = pd.DataFrame(s[np.ix_(used, used)], index=names, columns=names)
        return Sam(matrix, {accounts[k].name: accounts[k] for k in used}, source=source)
