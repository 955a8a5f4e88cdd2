"""The real SAMs in ../shared, with the figures that its index gives for each."""

from typing import NamedTuple


class Published(NamedTuple):
    file: str
    accounts: int
    total: float
    producers: int
    households: int
    gdp_at_factor_cost: float
    sheet: str | None = None


PUBLISHED = {
    "bangladesh": Published("bangladesh_2016/1model.xlsx", 193, 129288.978, 78, 15, 16253.84599),
    "ethiopia": Published(
        "ethiopia_2022/IFPRI_SAM_ETH_2022_SAM.csv", 107, 45966.71604, 42, 10, 7127.77964
    ),
    "ghana": Published(
        "ghana_2015_jrc/JRC_SAM_Ghana_2015.csv", 299, 1105415.758, 45, 100, 121840.7468
    ),
    "indonesia": Published(
        "indonesia_2018/002_IFPRI_SAM_IDN_2018_SAM.csv", 108, 112014266, 41, 10, 14213350
    ),
    "japan": Published("japan_2005_hosoe/sam.csv", 12, 2301617.178, 4, 1, 471849.618),
    "kazakhstan": Published(
        "kazakhstan_2017/Databank_CGE_2017.xlsx",
        82,
        357759358.8,
        34,
        4,
        50594400.8,
        "SAM_2017_user_KZT",
    ),
    "kenya": Published("kenya_2019/002_IFPRI_SAM_KEN_2019_SAM.csv", 108, 65675, 42, 10, 8825),
    "mongolia": Published("mongolia/samMON1.csv", 33, 53792.43764, 10, 1, 4833.21801),
    "pep": Published("pep_1_1/SAM-V2_0.xls", 33, 309196, 4, 4, 46667),
    "russia": Published("russia_1995/io_table_russia.xlsx", 9, 8484613.47, 1, 1, 1088652),
    "saudi-arabia": Published("saudi_arabia/SAM.xlsx", 15, 13786.74021, 4, 1, 2516.435052),
    "textbook": Published("hosoe_textbook/param-sam-.csv", 10, 463, 2, 1, 90),
    "thailand": Published("thailand_2006/ThaiSAM2006.csv", 100, 75965.45796, 26, 10, 5350.607),
    "zimbabwe": Published(
        "zimbabwe_2013/WP2018-139-Data-for-a-2013-Zimbabwe-SAM_0.xlsx",
        100,
        93745.78011,
        36,
        2,
        11365.1884,
    ),
    "zimbabwe-rounded": Published(
        "zimbabwe_2013/WP2018-139-Data-for-a-2013-Zimbabwe-SAM.csv", 100, 93720, 36, 2, 11360
    ),
}

KAZAKHSTAN_ROLES = [
    *["activity"] * 34,
    *["commodity"] * 34,
    *("capital", "labour", *["household"] * 4, "government"),
    *("tax-sales", "tax-export", "tax-activity", "tax-import", "tax-direct", "investment", "world"),
]


def path_of(shared, name):
    return shared / "data" / "sams" / PUBLISHED[name].file


def write_kazakhstan_accounts(path):
    """Its accounts are numbered from 1, and 3 and 4 are crude oil and gas."""
    lines = [
        f"{number},{role},{'oil' if number in (3, 4) else ''}"
        for number, role in enumerate(KAZAKHSTAN_ROLES, 1)
    ]
    path.write_text("\n".join(["account,role,group", *lines]), encoding="utf-8")
    return path
