"""Our SAMs in cgelab 0.7.0, whose model has two factors and no tax accounts."""

from collections.abc import Callable

import cgelab

from cgeopt.accounts.sam import TAXES, Role, Sam

_MERGED = {
    Role.LABOUR: "f_lab",
    Role.CAPITAL: "f_cap",
    Role.RESOURCE: "f_cap",
    Role.GOVERNMENT: "gov",
    **dict.fromkeys(TAXES, "gov"),
    Role.INVESTMENT: "s_i",
    Role.STOCKS: "s_i",
    Role.WORLD: "row",
}
_PREFIX = {Role.ACTIVITY: "a_", Role.COMMODITY: "c_", Role.HOUSEHOLD: "hh_"}


def path_runner(sam: Sam, years: range) -> Callable[[], object]:
    """A call that solves one path, with the functional forms nearest to ours."""
    names = {
        name: _MERGED.get(account.role) or _PREFIX[account.role] + name
        for name, account in sam.accounts.items()
    }
    merged = sam.matrix.groupby(names).sum().T.groupby(names).sum().T
    cells = merged.stack().rename_axis(["row", "col"]).rename("value").reset_index()
    cells = cells[(cells["value"] != 0) & (cells["row"] != cells["col"])]
    spec = cgelab.ModelSpec(
        sigma_va=0.8,
        sigma_armington=2.0,
        export_rule="cet",
        sigma_cet=2.0,
        household_demand="les",
        frisch=-2.0,
    )
    economy = cgelab.calibrate(cgelab.SAM.from_long(cells), spec)
    growth = cgelab.Growth(labour=0.02, tfp=0.005, depreciation=0.042, discount=0.05)
    return lambda: cgelab.run_path(economy, years=years, growth=growth)
