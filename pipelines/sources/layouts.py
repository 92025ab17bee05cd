"""The layouts' names, and which layout wins where files overlap."""

#: Each layout's module in `readers`, most trusted first.
LAYOUTS = {
    # Minutes: BSRN checks again what SONDA sends it, and SONDA's current files replace its monthly ones.
    "bsrn": "bsrn",
    "sonda_current": "sonda_current",
    "sonda_monthly": "sonda_monthly",
    "sonda_flags": "sonda_monthly",
    # INMET's archives, the one that is reissued with revisions first.
    "inmet_portal": "portal",
    "bdmep": "bdmep",
    "bdmep_old": "bdmep_old",
    "inmet_wide": "inmet_wide",
    "inmet_dump": "inmet_dump",
    # Copies of the archive that other projects keep.
    "base_dos_dados": "inmet_api",
    "brazilmet": "inmet_api",
    # A portal file that went through a spreadsheet, which may have rounded or changed it.
    "inmet_portal_resaved": "portal",
    # Live feeds, saved before INMET's own checks.
    "inmet_api": "inmet_api",
    "inmet_web_table": "web_table",
    "sonabra": "sonabra",
    # A user's table of a provider's station is a copy of unknown history.
    "table": "table",
    "davis": "davis",
    "campbell_toa5": "campbell",
    "hobo": "hobo",
    "dssat": "dssat",
    "apsim": "apsim",
    "esalq": "esalq",
    # Satellites and reanalyses, which are of no station.
    "nasa_power": "power",
    "inpe_gl": "gl",
    "satellite_table": "satellite_table",
    # Lists of stations hold no measurements; the live list is newer than a saved catalogue.
    "inmet_station_list": "catalogues",
    "inmet_catalogue": "catalogues",
    "sonda_catalogue": "catalogues",
}
#: The function that reads each layout, as "module:function".
READERS = {layout: f"pipelines.sources.readers.{module}:read" for layout, module in LAYOUTS.items()}
#: What users write, or have their own instruments and programs write. All are trusted alike.
USERS_OWN = ("table", "davis", "campbell_toa5", "hobo", "dssat", "apsim", "esalq")
#: An edit to one of these replaces the whole of its earlier version.
EDITABLE = (*USERS_OWN, "inmet_portal_resaved", "satellite_table")
#: Each download of these has the same name, whatever its station.
UNNAMED_DOWNLOADS = ("inmet_web_table", "sonabra")
