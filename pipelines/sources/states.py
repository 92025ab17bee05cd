"""Where Brazil's states lie, to recognise a mistyped position."""

# South, north, west and east, in whole degrees that take in the state and its islands.
_BOUNDS = {
    "AC": (-12, -7, -74, -66),
    "AL": (-11, -8, -39, -35),
    "AM": (-10, 3, -74, -56),
    "AP": (-2, 5, -55, -49),
    "BA": (-19, -8, -47, -37),
    "CE": (-8, -2, -42, -37),
    "DF": (-17, -15, -49, -47),
    "ES": (-22, -17, -42, -28),
    "GO": (-20, -12, -54, -45),
    "MA": (-11, -1, -49, -41),
    "MG": (-23, -14, -52, -39),
    "MS": (-25, -17, -59, -50),
    "MT": (-19, -7, -62, -50),
    "PA": (-10, 3, -59, -46),
    "PB": (-9, -6, -39, -34),
    "PE": (-10, 1, -42, -29),
    "PI": (-11, -2, -46, -40),
    "PR": (-27, -22, -55, -48),
    "RJ": (-24, -20, -45, -40),
    "RN": (-7, 1, -39, -29),
    "RO": (-14, -7, -67, -59),
    "RR": (-2, 6, -65, -58),
    "RS": (-34, -27, -58, -49),
    "SC": (-30, -25, -54, -48),
    "SE": (-12, -9, -39, -36),
    "SP": (-26, -19, -54, -44),
    "TO": (-14, -5, -51, -45),
}
ABBREVIATIONS = tuple(_BOUNDS)


def is_outside(state: str | None, latitude: float, longitude: float) -> bool:
    """False for a state that is not known."""
    south, north, west, east = _BOUNDS.get(state or "", (-90, 90, -180, 180))
    return not (south <= latitude <= north and west <= longitude <= east)
