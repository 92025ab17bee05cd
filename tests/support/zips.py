"""Zips made in memory."""

import io
import zipfile


def zipped(members, method=zipfile.ZIP_DEFLATED, saved=(2024, 1, 1, 0, 0, 0)):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name, saved), data, method)
    return content.getvalue()
