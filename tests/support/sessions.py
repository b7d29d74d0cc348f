"""Writes sigrok's .sr files."""

import io
import zipfile


def session(chunks, probes, rate="1 MHz", unit=1, more="", method=zipfile.ZIP_DEFLATED):
    """`chunks` maps members' names to samples, and `probes` numbers from 1 to names."""
    metadata = (f"[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n"
                f"total probes={8 * unit}\nsamplerate={rate}\n"
                + "".join(f"probe{number}={name}\n" for number, name in probes.items())
                + f"unitsize={unit}\n{more}")
    return archive({"version": "2", "metadata": metadata, **chunks}, method)


def archive(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()
