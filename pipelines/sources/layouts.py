"""The layouts' names, and which is believed where files overlap."""

#: Most trusted first.
PRECEDENCE: tuple[str, ...] = (
    # Minutes: BSRN checks again what SONDA sends it, and SONDA's current files replace its monthly ones.
    "bsrn",
    "sonda_current",
    "sonda_monthly",
    "sonda_flags",
    # INMET's archives, the one that is reissued with revisions first.
    "inmet_portal",
    "bdmep",
    "bdmep_old",
    # A portal file that went through a spreadsheet, which may have rounded or changed it.
    "inmet_portal_resaved",
    # Live feeds, saved before INMET's own checks.
    "inmet_web_table",
    "sonabra",
    # A user's table of a provider's station is a copy of unknown history.
    "table",
    # Lists of stations hold no measurements; the live list is newer than a saved catalogue.
    "inmet_station_list",
    "inmet_catalogue",
    "sonda_catalogue",
)
