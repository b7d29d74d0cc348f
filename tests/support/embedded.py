"""A second reading of SDI's ancillary packets and embedded audio, and WAV files, for the tests."""

import array
import random
import struct
import wave

HD_AUDIO, SD_AUDIO, SD_EXTENDED = (0xE7, 0xE6, 0xE5, 0xE4), (0xFF, 0xFD, 0xFB, 0xF9), (
    0xFE, 0xFC, 0xFA, 0xF8)


def noise(rows, channels, seed=1):
    """Rows of unsigned 24-bit samples."""
    chance = random.Random(seed)
    return [tuple(chance.getrandbits(24) for _ in range(channels)) for _ in range(rows)]


def pcm(rows):
    return b"".join(sample.to_bytes(3, "little") for row in rows for sample in row)


def rows_of(data, channels):
    samples = [int.from_bytes(data[at:at + 3], "little") for at in range(0, len(data), 3)]
    return list(zip(*[iter(samples)] * channels))


def write_wav(path, rows, rate=48000):
    with wave.open(str(path), "wb") as file:
        file.setparams((len(rows[0]), 3, rate, 0, "NONE", ""))
        file.writeframes(pcm(rows))
    return path


def wav(data, channels, bits=24, coding=1):
    """A 48 kHz file of any kind, with a chunk that readers must pass over."""
    row = channels * bits // 8
    body = (b"WAVEfmt "
            + struct.pack("<IHHIIHH", 16, coding, channels, 48000, 48000 * row, row, bits)
            + b"LIST\4\0\0\0INFOdata" + struct.pack("<I", len(data)) + data)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def read_wav(path):
    with wave.open(str(path)) as file:
        assert (file.getsampwidth(), file.getframerate()) == (3, 48000)
        return rows_of(file.readframes(file.getnframes()), file.getnchannels())


def padded(rows, channels):
    return [row + (0,) * (channels - len(row)) for row in rows]


def odd(value):
    return bin(value).count("1") & 1


def nine_bits(value):
    return value & 0x1FF | (~value & 0x100) << 1


def byte_word(byte):
    return nine_bits(byte | odd(byte) << 8)


def packet_words(did, sdid, data):
    body = [byte_word(byte) for byte in (did, sdid, len(data), *data)]
    return [0, 0x3FF, 0x3FF, *body, nine_bits(sum(body))]


def words_of(path):
    return array.array("H", path.read_bytes())


def packets(words, line_words, streams, end=None):
    """(line from 0, stream, place in it, words from the flag on) of each packet before `end`."""
    for line in range(len(words) // line_words):
        for stream in range(streams):
            own = words[line * line_words:(line + 1) * line_words][:end][stream::streams]
            raw, at = own.tobytes(), 8
            while (at := raw.find(b"\0\0\xFF\x03\xFF\x03", at)) >= 0:
                packet = list(own[at // 2:at // 2 + 7 + own[at // 2 + 5] % 256])
                assert packet[-1] == nine_bits(sum(packet[3:-1]))
                yield line, stream, at // 2, packet
                at += 2 * len(packet)


def ecc(words):
    """The remainder by x^6 + x^5 + x^3 + x^2 + x + 1, by long division of all eight bits."""
    rest = [word & 0xFF for word in words] + [0] * 6
    for at in range(len(words)):
        for step in (1, 3, 4, 5, 6):
            rest[at + step] ^= rest[at]
    return rest[-6:]


def hd_subframes(packet):
    assert all(word == byte_word(word & 0xFF) for word in packet[3:30])
    assert ecc(packet[:24]) == [word & 0xFF for word in packet[24:30]]
    data = bytes(word & 0xFF for word in packet[8:24])
    subframes = [int.from_bytes(data[at:at + 4], "little") for at in range(0, 16, 4)]
    assert not any(odd(subframe >> 4) for subframe in subframes)
    return subframes


def audio(found):
    """The rows that these packets hold, with four channels for each group."""
    groups = {}
    for _, _, _, packet in found:
        did, data = packet[3] & 0xFF, [word & 0x1FF for word in packet[6:-1]]
        if did in HD_AUDIO:
            groups.setdefault(did, []).extend(s >> 4 & 0xFFFFFF for s in hd_subframes(packet))
        elif did in SD_AUDIO:
            for number, (x, x1, x2) in enumerate(zip(*[iter(data)] * 3)):
                assert x >> 1 & 3 == number % 4 and not odd(x) ^ odd(x1) ^ odd(x2)
                groups.setdefault(did, []).append((x >> 3 | x1 << 6 | (x2 & 31) << 15) << 4)
        elif did in SD_EXTENDED:
            for number, word in enumerate(data):
                assert word >> 8 == number % 2
                groups[did + 1][2 * (number - len(data))] |= word & 15
                groups[did + 1][2 * (number - len(data)) + 1] |= word >> 4 & 15
    fours = [list(zip(*[iter(groups[did])] * 4)) for did in sorted(groups, reverse=True)]
    return [sum(row, ()) for row in zip(*fours)]
