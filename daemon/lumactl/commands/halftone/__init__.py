"""`lumactl halftone` and `lumactl shader`: wider viewing angles, for a picture or for the whole desktop."""

from argparse import Namespace
from pathlib import Path

from lumactl import files
from lumactl.commands.halftone import compositors, kwin, options
from lumactl.errors import UsageError
from lumactl.halftone import pixels as halftoning
from lumactl.media import image as images
from lumactl.media import lossless
from lumad import api, xdg
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.desktop.gnome import EXTENSION_NAME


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
        _turn_off(compositor, home)
        return
    files.require_apart([arguments.file])
    plan, _ = options.plan(arguments)
    source, path = compositor.source(plan).encode(), arguments.file or home
    if compositor is compositors.KWIN and path == home:
        kwin.turn_on(source)
        print("The shader is on until you log out. To turn it off: lumactl shader --for kwin --off")
        return
    if path == home:
        files.make_folder(home.parent)
    files.write_atomically(path, source)
    if compositor is compositors.GNOME and path == home:  # whose extension follows that file
        print(f"The shader is on{_gnome_condition()}. To turn it off: lumactl shader --for gnome --off")
        return
    print(f"# The shader is for {compositor.title}. {compositor.advice}")
    print(compositor.command_for(path.absolute(), home))


def _turn_off(compositor: compositors.Compositor, home: Path) -> None:
    if compositor is compositors.KWIN:
        kwin.turn_off()
    elif compositor is compositors.GNOME:
        home.unlink(missing_ok=True)
    else:
        raise UsageError("--off is for GNOME and KWin: elsewhere, start the compositor without the shader")
    print("The shader is off.")


def _gnome_condition() -> str:
    bus = BlockingConnection(api.session_bus_address())
    if not bus.owner_of(EXTENSION_NAME):
        return " as soon as lumad's Shell extension runs: see `lumactl doctor`"
    return "" if bus.owner_of(api.BUS_NAME) else " as soon as the service runs"
