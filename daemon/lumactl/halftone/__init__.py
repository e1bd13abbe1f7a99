"""`lumactl halftone` and `lumactl shader`: wider viewing angles, for a picture or for the whole desktop."""

import shlex
from argparse import Namespace

from lumactl import files
from lumactl.errors import CommandError as CommandError
from lumactl.halftone import compositors, options
from lumactl.media import image as images
from lumactl.media import lossless
from lumad import xdg
from lumad.picture.halftone import pixels as halftoning
from lumad.usage import EXIT_USAGE as EXIT_USAGE


def halftone(arguments: Namespace) -> None:
    source, target, preview = arguments.source, arguments.target, arguments.preview
    lossless.check(target)
    if preview:
        files.require_plot(preview, "--preview", source, target)
    plan, response = options.plan(arguments)
    picture = images.upright(images.load(source))
    lossless.check(target, picture)
    before = picture.pixels.copy() if preview else None
    halftoning.halftone(picture.pixels, plan, picture.alpha)
    files.write_atomically(target, lossless.encode(target, picture))
    if before is not None:
        from lumactl.halftone.preview import draw  # matplotlib takes a second to load

        files.write_atomically(preview, draw(before, picture.pixels, plan, response, files.kind(preview)))


def shader(arguments: Namespace) -> None:
    plan, _ = options.plan(arguments)
    compositor = compositors.choose(arguments.compositor)
    path = arguments.file
    if path is None:
        path = xdg.data_home() / "lumad" / f"halftone-{compositor.name}.frag"
        files.make_folder(path.parent)
    files.write_atomically(path, compositor.source(plan).encode())
    print(f"# The shader is for {compositor.title}. {compositor.advice}")
    print(compositor.command.format(path=shlex.quote(str(path.absolute()))))
