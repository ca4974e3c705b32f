"""Draws the picture of docs/python.md: four outputs of the README's scene, as a notebook shows them."""

import io

from PIL import Image

import lambent

SIZE = (448, 196)
scene = lambent.Scene("assets/scenes/still-life.toml", size=SIZE, far=30)
sheet = Image.new("RGB", (2 * SIZE[0], 2 * SIZE[1]))
for place, output in enumerate(["color", "depth", "normals", "object_ids"]):
    frame = lambent.render(scene, outputs=output, backend="cpu")
    sheet.paste(Image.open(io.BytesIO(frame._repr_png_())), (place % 2 * SIZE[0], place // 2 * SIZE[1]))
sheet.save("docs/pictures/outputs.png")
