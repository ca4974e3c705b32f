#!/usr/bin/env python3
"""Times a mesh of 1.1 million triangles from its file to a PNG, each as a ratio to a peer in the same run.

usage: tests/bench/formats.py LAMBENT

It makes its own models.
"""

import argparse
import tempfile
import zipfile
from pathlib import Path

from common import elapsed_ms, report, torus

RELATIONS = """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Target="/3D/3dmodel.model" Id="rel0" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"""


def triples(numbers):
    return zip(*[iter(numbers)] * 3)


def write_obj(path, positions, triangles):
    with path.open("w") as file:
        file.writelines(f"v {x:.6f} {y:.6f} {z:.6f}\n" for x, y, z in triples(positions))
        file.writelines(f"f {a + 1} {b + 1} {c + 1}\n" for a, b, c in triples(triangles))


def write_3mf(path, positions, triangles):
    """With the digits of the OBJ file, and indented and packed as slicers do."""
    lines = [
        '<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">',
        ' <resources>\n  <object id="1" type="model">\n   <mesh>\n    <vertices>',
        *(f'     <vertex x="{x:.6f}" y="{y:.6f}" z="{z:.6f}"/>' for x, y, z in triples(positions)),
        "    </vertices>\n    <triangles>",
        *(f'     <triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in triples(triangles)),
        "    </triangles>\n   </mesh>\n  </object>\n </resources>",
        ' <build>\n  <item objectid="1"/>\n </build>\n</model>',
    ]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("_rels/.rels", RELATIONS)
        package.writestr("3D/3dmodel.model", "\n".join(lines))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lambent", type=Path)
    lambent = parser.parse_args().lambent.resolve()
    positions, _, triangles = torus(1100, 500)
    with tempfile.TemporaryDirectory() as name:
        obj, package, picture = (Path(name) / file for file in ["torus.obj", "torus.3mf", "out.png"])
        write_obj(obj, positions, triangles)
        write_3mf(package, positions, triangles)

        def timed(model, *flags):
            return lambda: elapsed_ms(lambent, "render", model, "--up", "y", "-o", picture, *flags)

        for backend in ["cpu", "gpu"]:
            flags = ["--backend", backend]
            report(f"{backend}: 3MF, and OBJ", "ms", timed(package, *flags), timed(obj, *flags))
        as_given = timed(obj, "--backend", "cpu", "--faces", "as-given")
        report("cpu: OBJ with its faces mended, and as given", "ms", timed(obj, "--backend", "cpu"), as_given)


if __name__ == "__main__":
    main()
