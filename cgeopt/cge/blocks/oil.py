"""Oil spending: foreign currency that the government divides among four uses."""

from cgeopt.cge.blocks.forms import (
    Block,
    Expression,
    amount,
    given,
    larger,
    members,
    ratio,
    smaller,
)
from cgeopt.cge.calibration import BaseYear
from cgeopt.study.settings import SPENDING_USES


def add_oil_spending(year: Block, base: BaseYear) -> None:
    """SPEND = fixed + share GDP / ER, within limits. The fund's rule sets those four numbers."""
    year.nominal_gdp = ratio(doc="at market prices")
    year.oil_spending = amount(doc="in foreign currency, as a share of base GDP")
    year.fixed_spending = amount(fixed=True, doc="the part that does not follow GDP")
    year.gdp_share_spent = given(base=0.0, doc="the part that follows this year's GDP")
    year.least_spending = given(base=-1.0, doc="in foreign currency")
    year.most_spending = given(base=1.0, doc="in foreign currency")

    @year.Constraint()
    def spending_rule(year: Block) -> Expression:
        wanted = year.fixed_spending + year.gdp_share_spent * year.nominal_gdp / year.exchange_rate
        allowed = smaller(larger(wanted, year.least_spending), year.most_spending)
        return year.oil_spending == allowed


def add_oil_uses(year: Block, base: BaseYear) -> None:
    """Each use gets its share. A cut that investment cannot bear falls on all consumption alike."""
    public_share = base.settings.public_capital.investment_share
    year.uses = members(SPENDING_USES)
    year.use_share = given(year.uses, base=0.0, doc="share of oil spending")
    year.has_investment_floor = given(base=0.0, doc="1 or 0")
    year.investment_floor = given(base=0.0, doc="share of ordinary investment that is never cut")
    year.investment_price = ratio(doc="PK")
    year.ordinary_investment = amount(base=1.0, doc="real; what saving pays for, before oil")

    def allotted(use: str) -> Expression:
        return year.use_share[use] * year.exchange_rate * year.oil_spending

    def spared(use: str, share: float) -> Expression:
        ordinary = share * base.fixed_investment * year.investment_price * year.ordinary_investment
        deepest_cut = (1 - year.investment_floor) * larger(ordinary, 0.0)
        return year.has_investment_floor * larger(-allotted(use) - deepest_cut, 0.0)

    public = spared("public_investment", public_share)
    private = spared("private_investment", 1 - public_share)
    government = sum(base.government_goods.values())
    households = sum(sum(base.consumption(h).values()) for h in base.households)
    on_government = government / (government + households)
    passed_on = public + private

    @year.Expression()
    def oil_public_investment(year: Block) -> Expression:
        return allotted("public_investment") + public

    @year.Expression()
    def oil_private_investment(year: Block) -> Expression:
        return allotted("private_investment") + private

    @year.Expression()
    def oil_government_consumption(year: Block) -> Expression:
        return allotted("government_consumption") - on_government * passed_on

    @year.Expression()
    def oil_transfers(year: Block) -> Expression:
        return allotted("transfers") - (1 - on_government) * passed_on


def add_unsold_oil(year: Block, base: BaseYear) -> None:
    """Oil that sanctions bar from export stays in the ground, and the budget bears the loss."""
    year.unsold_oil_share = given(base=0.0, doc="share of oil exports barred")

    @year.Expression(year.exported, doc="exports that are paid for, as a ratio to base")
    def exports_sold(year: Block, c: str) -> Expression:
        if c in base.oil_commodities:
            return (1 - year.unsold_oil_share) * year.exports[c]
        return year.exports[c]
