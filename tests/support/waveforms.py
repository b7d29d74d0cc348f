"""Reads the waveforms that `--vcd` writes."""


def read_vcd(path):
    """Each signal's changes as (picoseconds, bits), by PART.PIN."""
    header, body = path.read_text().split("$enddefinitions $end")
    names, changes = {}, {}
    for words in map(str.split, header.splitlines()):
        if words[:1] == ["$scope"]:
            scope = words[2]
        if words[:1] == ["$var"]:
            names.setdefault(words[3], []).append(f"{scope}.{words[4]}")
    for line in body.splitlines():
        if line.startswith("#"):
            time = int(line[1:])
        elif line and not line.startswith("$"):
            bits, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
            for name in names[code]:
                changes.setdefault(name, []).append((time, bits))
    return changes
