// The calls into Mutter that differ between the releases of GNOME that metadata.json lists.

import Clutter from 'gi://Clutter';
import Meta from 'gi://Meta';

/** The stage has no context in GNOME 46. In 47 it has one, whose backend JavaScript cannot ask for. */
export function coglContext() {
    return (global.stage.context?.get_backend?.() ?? Clutter.get_default_backend()).get_cogl_context();
}

/** Whether a full-screen window may go straight to its monitor. Each ban must be lifted once. */
export function allowUnredirect(allowed) {
    const verb = allowed ? 'enable' : 'disable';
    if (global.compositor.enable_unredirect) // from GNOME 48
        global.compositor[`${verb}_unredirect`]();
    else
        Meta[`${verb}_unredirect_for_display`](global.display);
}
