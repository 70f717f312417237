"""Every reader gives the clean file's answer, however people save it."""

import csv
import gzip
import io
import json
import lzma
import re

import pytest

XML = """<instance format="XCSP3" type="CSP">
<!-- café -->
<variables> <array id="x" size="[3]"> 1..3 </array> </variables>
<constraints> <intension> lt(x[0],add(x[1], 1)) </intension>
<sum> <list> x[] </list> <coeffs> 1 2 1 </coeffs> <condition> (le, 9) </condition> </sum>
<extension> <list> x[0] x[2] </list> <conflicts> (1, 2)(2, 2) </conflicts> </extension>
</constraints> </instance>
"""
FILES = {
    "dimacs": ("c café\np cnf 4 2\nc ind 1 2 3 0\nc p weight 1 0.25 0\n1 -2 0\nx 2 3 4 0\n", []),
    "knf": ("c café\np knf 4 2\nk 2 1 2 -3 0\n1 4 0\n", []),
    "hmetis": ("% café\n2 4 1\n7 1 2 3\n5 3 4\n", ["--colors", 3]),
    "pace": ("c café\np hs 4 2\n1 2 3\n3 4\n", ["--hitting-set"]),
    "col": ("c café\np edge 3 2\ne 1 2\ne 2 3\n", ["--colors", 3]),
    "xcsp3": (XML, []),
}


def in_members(pack):
    return lambda text: pack(text[:9].encode()) + pack(b"") + pack(text[9:].encode())


WAYS = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 bare": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "code page 437": lambda text: text.encode("cp437"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last break": lambda text: text.rstrip().encode(),
    "tabs": lambda text: text.replace(" ", "\t").replace("\n", " \n\t").encode(),
    "upper case": lambda text: text.upper().encode(),
    "plus": lambda text: re.sub(r"(?<=\s)(?=[1-9])", "+", text).encode(),
    "end mark": lambda text: text.encode() + b"\x1a",
    "end mark and break": lambda text: text.encode() + b"\x1a\r\n",
    "gzip members": in_members(gzip.compress),
    "xz members": in_members(lzma.compress),
    "packed utf-16": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
}


@pytest.mark.parametrize("reader", FILES)
def test_a_formula(lovasz, reader):
    text, options = FILES[reader]
    clean = lovasz("count", "-", *options, stdin=text.encode()).stdout
    assert b"s SATISFIABLE" in clean
    for way, save in WAYS.items():
        assert lovasz("count", "-", *options, stdin=save(text)).stdout == clean, way


@pytest.mark.parametrize(
    "text", ["1 -2 0\n1 2 0\n", "a,é\n1,0\n1,1\n", "s SATISFIABLE\nv 1\nv 2 0\nc\nv 1 -2 0\n"]
)
def test_samples(lovasz, text):
    file = lovasz.write("p cnf 2 1 | c 1 a | c 2 é | 1 0")
    for way, save in WAYS.items():
        # Names are text, so another case or code page makes them other names.
        if "," not in text or way not in ("upper case", "code page 437"):
            assert b"ok: 2 samples" in lovasz("check", file, "-", stdin=save(text)).stdout, way


def test_names_stay_text(lovasz):
    names = ["=1+1", "@SUM(A1)", 'a,"b"', "007", "café", "true"]
    lines = [f"c {v} {name}" for v, name in enumerate(names, 1)]
    file = lovasz.write("\n".join(["p cnf 6 0", *lines]).encode("cp1252"))
    found = json.loads(lovasz("marginals", file, "--json").stdout)["marginals"]
    assert [marginal["name"] for marginal in found] == names
    table = lovasz("sample", file, "--format", "csv").stdout
    assert next(csv.reader(io.StringIO(table.decode()))) == ["'=1+1", "'@SUM(A1)", *names[2:]]
    assert b"ok: 1 samples" in lovasz("check", file, "-", stdin=table).stdout
