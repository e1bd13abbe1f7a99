"""`lumactl halftone` and `lumactl shader`: wider viewing angles, for a picture or for the whole desktop."""

from argparse import Namespace

from lumactl import files
from lumactl.commands.halftone import compositors, gnome, kwin, options
from lumactl.errors import UsageError
from lumactl.halftone import pixels as halftoning
from lumactl.media import image as images
from lumactl.media import lossless
from lumad import xdg


def halftone(arguments: Namespace) -> None:
    source, target, preview = arguments.source, arguments.target, arguments.preview
    lossless.check(target)
    if preview:
        files.require_plot(preview, "--preview")
    files.require_apart([target, preview], [source])
    plan, response = options.plan(arguments)
    picture = images.upright(images.load(source))
    lossless.check(target, picture)
    before = picture.pixels.copy() if preview else None
    halftoning.halftone(picture.pixels, plan, picture.alpha)
    files.write_atomically(target, lossless.encode(target, picture))
    if before is not None:
        from lumactl.commands.halftone.preview import draw  # matplotlib takes a second to load

        files.write_atomically(preview, draw(before, picture.pixels, plan, response, files.kind(preview)))


def shader(arguments: Namespace) -> None:
    compositor = compositors.choose(arguments.compositor)
    home = xdg.data_home() / "lumad" / f"halftone-{compositor.name}.frag"
    if arguments.off:
        _turn_off(compositor)
        return
    if compositor is compositors.GNOME:
        gnome.require_version()
    files.require_apart([arguments.file])
    plan, _ = options.plan(arguments)
    source, path = compositor.source(plan).encode(), arguments.file or home
    if compositor is compositors.KWIN and path == home:
        kwin.turn_on(source)
        print("The shader is on until you log out. To turn it off: lumactl shader --for kwin --off")
        return
    if compositor is compositors.GNOME and path == home:
        print(f"{gnome.turn_on(source)} To turn it off: {gnome.TURN_OFF}")
        return
    if path == home:
        files.make_folder(home.parent)
    files.write_atomically(path, source)
    print(f"# The shader is for {compositor.title}. {compositor.advice}")
    print(compositor.command_for(path.absolute(), home))


def _turn_off(compositor: compositors.Compositor) -> None:
    if compositor is compositors.KWIN:
        kwin.turn_off()
    elif compositor is compositors.GNOME:
        gnome.turn_off()
    else:
        raise UsageError("--off is for GNOME and KWin: elsewhere, start the compositor without the shader")
    print("The shader is off.")
