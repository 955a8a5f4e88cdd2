"""Print the table of results in docs/methods/paper.md."""

import cgeopt

ROWS = [
    ("GDP", "gdp", "", (1397, 1404, 1421)),
    ("GDP plus the fund's return", "national_income", "", (1421,)),
    ("Real exchange rate", "real_exchange_rate", "", (1397, 1410, 1421)),
    ("Non-oil exports", "non_oil_exports", "", (1397, 1421)),
    ("Urban income", "income", "urban", (1397, 1421)),
    ("Rural income", "income", "rural", (1397, 1421)),
]


def table() -> str:
    results = cgeopt.run(solver="newton")
    rows = {"Welfare gain": results.welfare_gain.map("{:+z.1f}".format)}
    rows |= {
        f"{label}, {year}": results.change(variable, item).loc[year].map("{:+z.1f}".format)
        for label, variable, item, years in ROWS
        for year in years
    }
    welfare = results.welfare.set_index(["household", "scenario"])["per_cent"]
    for household in ("urban", "rural"):
        rows[f"Equivalent variation to 1425, {household}"] = welfare[household].map(
            "{:+z.1f}".format
        )
    fund = results.per_cent_of_gdp("fund").iloc[-1, 1:]
    rows["The fund in 1425, per cent of GDP"] = fund.map("{:.0f}".format)
    names = [f"`{scenario.name}`" for scenario in results.study.scenarios]
    lines = [["", *names], ["---"] * (len(names) + 1), *([k, *v] for k, v in rows.items())]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    print(table())
