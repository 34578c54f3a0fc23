"""The states and countries the studies cover, by ISO code."""

from typing import NamedTuple


class State(NamedTuple):
    fips: str
    name: str
    bea_region: str


STATES_AND_DC = {
    "US-AL": State("01", "Alabama", "Southeast"),
    "US-AK": State("02", "Alaska", "Far West"),
    "US-AZ": State("04", "Arizona", "Southwest"),
    "US-AR": State("05", "Arkansas", "Southeast"),
    "US-CA": State("06", "California", "Far West"),
    "US-CO": State("08", "Colorado", "Rocky Mountain"),
    "US-CT": State("09", "Connecticut", "New England"),
    "US-DE": State("10", "Delaware", "Mideast"),
    "US-DC": State("11", "District of Columbia", "Mideast"),
    "US-FL": State("12", "Florida", "Southeast"),
    "US-GA": State("13", "Georgia", "Southeast"),
    "US-HI": State("15", "Hawaii", "Far West"),
    "US-ID": State("16", "Idaho", "Rocky Mountain"),
    "US-IL": State("17", "Illinois", "Great Lakes"),
    "US-IN": State("18", "Indiana", "Great Lakes"),
    "US-IA": State("19", "Iowa", "Plains"),
    "US-KS": State("20", "Kansas", "Plains"),
    "US-KY": State("21", "Kentucky", "Southeast"),
    "US-LA": State("22", "Louisiana", "Southeast"),
    "US-ME": State("23", "Maine", "New England"),
    "US-MD": State("24", "Maryland", "Mideast"),
    "US-MA": State("25", "Massachusetts", "New England"),
    "US-MI": State("26", "Michigan", "Great Lakes"),
    "US-MN": State("27", "Minnesota", "Plains"),
    "US-MS": State("28", "Mississippi", "Southeast"),
    "US-MO": State("29", "Missouri", "Plains"),
    "US-MT": State("30", "Montana", "Rocky Mountain"),
    "US-NE": State("31", "Nebraska", "Plains"),
    "US-NV": State("32", "Nevada", "Far West"),
    "US-NH": State("33", "New Hampshire", "New England"),
    "US-NJ": State("34", "New Jersey", "Mideast"),
    "US-NM": State("35", "New Mexico", "Southwest"),
    "US-NY": State("36", "New York", "Mideast"),
    "US-NC": State("37", "North Carolina", "Southeast"),
    "US-ND": State("38", "North Dakota", "Plains"),
    "US-OH": State("39", "Ohio", "Great Lakes"),
    "US-OK": State("40", "Oklahoma", "Southwest"),
    "US-OR": State("41", "Oregon", "Far West"),
    "US-PA": State("42", "Pennsylvania", "Mideast"),
    "US-RI": State("44", "Rhode Island", "New England"),
    "US-SC": State("45", "South Carolina", "Southeast"),
    "US-SD": State("46", "South Dakota", "Plains"),
    "US-TN": State("47", "Tennessee", "Southeast"),
    "US-TX": State("48", "Texas", "Southwest"),
    "US-UT": State("49", "Utah", "Rocky Mountain"),
    "US-VT": State("50", "Vermont", "New England"),
    "US-VA": State("51", "Virginia", "Southeast"),
    "US-WA": State("53", "Washington", "Far West"),
    "US-WV": State("54", "West Virginia", "Southeast"),
    "US-WI": State("55", "Wisconsin", "Great Lakes"),
    "US-WY": State("56", "Wyoming", "Rocky Mountain"),
}
STATES = tuple(sorted(code for code in STATES_AND_DC if code != "US-DC"))
EURO_COUNTRIES = ("AT", "BE", "DE", "ES", "FI", "FR", "IE", "IT", "NL")
COUNTRY_NAMES = {
    "AT": "Austria",
    "BE": "Belgium",
    "DE": "Germany",
    "EA": "Euro area",
    "ES": "Spain",
    "FI": "Finland",
    "FR": "France",
    "GB": "United Kingdom",
    "IE": "Ireland",
    "IT": "Italy",
    "NL": "Netherlands",
    "US": "United States",
}
# Apart from the names above, which decide how a user's ambiguous codes are read: MT is also Montana.
OTHER_EU_NAMES = {
    "BG": "Bulgaria",
    "CY": "Cyprus",
    "CZ": "Czechia",
    "DK": "Denmark",
    "EE": "Estonia",
    "GR": "Greece",
    "HR": "Croatia",
    "HU": "Hungary",
    "LT": "Lithuania",
    "LU": "Luxembourg",
    "LV": "Latvia",
    "MT": "Malta",
    "PL": "Poland",
    "PT": "Portugal",
    "RO": "Romania",
    "SE": "Sweden",
    "SI": "Slovenia",
    "SK": "Slovakia",
}
EU_COUNTRIES = tuple(sorted([*EURO_COUNTRIES, *OTHER_EU_NAMES]))
GROUPS = {"states": STATES, "euro": EURO_COUNTRIES, "eu": EU_COUNTRIES, "other_eu": tuple(OTHER_EU_NAMES)}


def unit_name(code: str) -> str:
    """The English name of a state or country, or the code itself if it has none here."""
    if code in STATES_AND_DC:
        return STATES_AND_DC[code].name
    return (COUNTRY_NAMES | OTHER_EU_NAMES).get(code, code)
