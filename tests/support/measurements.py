"""Small files with values that a test chooses, and ways to read the result."""

import math
import os
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from pipelines.warehouse.publishing import open_published
from solar_models import sun

BRASILIA = {"code": "A001", "state": "DF", "latitude": -15.79, "longitude": -47.93}
PORTAL_NAMES = "Data;Hora UTC;RADIACAO GLOBAL (Kj/m²);TEMPERATURA DO AR - BULBO SECO, HORARIA (°C);"
_PORTAL_FACTS = {
    "name": "SÃO JOSÉ",
    "code": "A001",
    "state": "DF",
    "latitude": "-15,78",
    "longitude": "-47,92",
    "altitude": "1160,96",
}
_PORTAL_HEADER = """REGIÃO:;CO
UF:;{state}
ESTAÇÃO:;{name}
CODIGO (WMO):;{code}
LATITUDE:;{latitude}
LONGITUDE:;{longitude}
ALTITUDE:;{altitude}
DATA DE FUNDAÇÃO:;07/05/00
"""
_HEADINGS = {
    "rain": "PRECIPITAÇÃO TOTAL, HORÁRIO (mm)",
    "pressure": "PRESSAO ATMOSFERICA AO NIVEL DA ESTACAO, HORARIA (mB)",
    "kj": "RADIACAO GLOBAL (Kj/m²)",
    "t": "TEMPERATURA DO AR - BULBO SECO, HORARIA (°C)",
    "tmax": "TEMPERATURA MÁXIMA NA HORA ANT. (AUT) (°C)",
    "tmin": "TEMPERATURA MÍNIMA NA HORA ANT. (AUT) (°C)",
    "humidity": "UMIDADE RELATIVA DO AR, HORARIA (%)",
}


def at(text):
    return datetime.fromisoformat(text)


def hours(first, days, kt=0.5, site=BRASILIA):
    """Sound hours from the one that ends at `first` (UTC), with every hour at the same clearness."""
    ends = [at(first) + timedelta(hours=step) for step in range(round(days * 24))]
    to_solar_time = timedelta(hours=site["longitude"] / 15 - 0.5)
    day = np.array([(end + to_solar_time).timetuple().tm_yday for end in ends])
    angles = sun.hour_angle(site["longitude"], day, np.array([end.hour - 1 for end in ends]))
    extraterrestrial_kj_m2 = 1000 * sun.extraterrestrial_between(site["latitude"], day, angles)
    rows = {}
    for end, angle, kj in zip(ends, angles.tolist(), extraterrestrial_kj_m2.tolist(), strict=True):
        t = round(22 + 6 * math.sin(math.radians(angle + 60)), 1)
        rows[end] = {"kj": round(kt * kj, 1) if kj else None, "t": t, "tmax": t + 0.5, "tmin": t - 0.5}
        rows[end] |= {"humidity": 60, "pressure": 890, "rain": 0}
    return rows


def portal_text(*lines, names=PORTAL_NAMES, header=_PORTAL_HEADER, **facts):
    """A file of INMET's portal with these very lines, the first of which is line 10."""
    return header.format_map(_PORTAL_FACTS | facts) + "".join(f"{line}\n" for line in (names, *lines))


def portal(rows, site=BRASILIA):
    """The bytes of a portal file of `hours`. The recorded storage formats hold the hash of one."""

    def cell(value):
        return "" if value is None else str(value).replace(".", ",")

    lines = (
        ";".join([f"{end:%Y/%m/%d;%H%M} UTC", *(cell(row.get(name)) for name in _HEADINGS), ""])
        for end, row in rows.items()
    )
    names = ";".join(["Data", "Hora UTC", *_HEADINGS.values(), ""])
    facts = {"name": "TESTE", "altitude": 1000} | site | {x: cell(site[x]) for x in ("latitude", "longitude")}
    unaccented = _PORTAL_HEADER.replace("Ã", "A").replace("Ç", "C")
    return portal_text(*lines, names=names, header=unaccented, **facts).encode("latin-1")


def bdmep(columns, rows, code="83377", period="Diaria"):
    """`rows` maps an ISO date to its values."""
    header = f"""Nome: TESTE
Codigo Estacao: {code}
Latitude: -15.79
Longitude: -47.93
Altitude: 1000
Situacao: Operante
Data Inicial: {min(rows)}
Data Final: {max(rows)}
Periodicidade da Medicao: {period}

"""
    table = [["Data Medicao", *columns]]
    table += [[day, *("null" if value is None else str(value) for value in row)] for day, row in rows.items()]
    return (header + "".join(";".join(cells) + ";\n" for cells in table)).encode()


def put(home, name, data):
    """Into the inbox, dated a minute ago, so that a refresh does not wait to see whether it still grows."""
    path = home.inbox / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    os.utime(path, ns=(0, int((datetime.now().timestamp() - 60) * 1e9)))
    return path


def query(home, text, *parameters):
    with open_published(home) as db:
        return db.rows(text, list(parameters))


def frame(home, text):
    with open_published(home) as db:
        return db.frame(text)


def value(home, text, *parameters):
    ((only,),) = query(home, text, *parameters)
    return only


@dataclass(frozen=True)
class Digest:
    """Stands for a view's rows, in any order."""

    count: int
    hash: int

    def __len__(self):
        return self.count


def snapshot(home, without=()):
    """The digest of every published view. History and run times are left out."""
    columns = "columns(lambda c: not regexp_matches(c, '_at(_utc)?$'))"
    digest = f"select count(*), sum(hash(each)) from (select {columns} from {{}}) as each"
    with open_published(home) as db:
        views = db.rows("select view_name from duckdb_views() where schema_name = 'main' and not internal")
        return {
            view: Digest(*db.rows(digest.format(view))[0])
            for (view,) in views
            if "history" not in view and view not in without
        }


def differing(a, b):
    """The names of the views that differ between two snapshots."""
    return sorted(view for view in a.keys() | b.keys() if a.get(view) != b.get(view))
