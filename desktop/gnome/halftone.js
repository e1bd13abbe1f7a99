// Draws the desktop through the shader that `lumactl shader --for gnome` writes, for as long as its file exists.

import Clutter from 'gi://Clutter';
import Cogl from 'gi://Cogl';
import Gio from 'gi://Gio';
import GLib from 'gi://GLib';
import GObject from 'gi://GObject';

import * as Main from 'resource:///org/gnome/shell/ui/main.js';

const FILE = GLib.build_filenamev([GLib.get_user_data_dir(), 'lumad', 'halftone-gnome.frag']);

const HalftoneEffect = GObject.registerClass(
class LumadHalftoneEffect extends Clutter.OffscreenEffect {
    constructor(source) {
        super();
        this.bypassed = false;
        this._snippet = Cogl.Snippet.new(Cogl.SnippetHook.FRAGMENT, source, 'cogl_color_out = halftoned();');
    }

    /** The effect makes a new pipeline whenever the desktop's size changes. */
    vfunc_paint_target(node, context) {
        if (this._pipeline !== this.get_pipeline()) {
            this._pipeline = this.get_pipeline();
            this._pipeline.add_snippet(this._snippet);
        }
        super.vfunc_paint_target(node, context);
    }

    /** A bypassed paint marks the actor as clean, so the picture that the effect keeps is never trusted. */
    vfunc_paint(node, context, flags) {
        if (this.bypassed)
            node.add_child(new Clutter.ActorNode(this.actor, -1));
        else
            super.vfunc_paint(node, context, flags | Clutter.EffectPaintFlags.ACTOR_DIRTY);
    }
});

export class Halftone {
    start() {
        this._file = Gio.File.new_for_path(FILE);
        this._monitor = this._file.monitor_file(Gio.FileMonitorFlags.NONE, null);
        this._monitor.connect('changed', () => this._use(this._read()));
        this._use(this._read());
    }

    stop() {
        this._monitor?.cancel();
        this._monitor = null;
        this._use(null);
    }

    /** Samples are of the picture itself: halftoning would split each grey of the histogram in two. */
    bypassed(paint) {
        const effect = this._effect ?? {};
        effect.bypassed = true;
        try {
            paint();
        } finally {
            effect.bypassed = false;
        }
    }

    _read() {
        try {
            return new TextDecoder().decode(this._file.load_contents(null)[1]);
        } catch {
            return null;
        }
    }

    _use(source) {
        if (this._effect) {
            Main.uiGroup.remove_effect(this._effect);
            global.compositor.enable_unredirect();
        }
        this._effect = source ? new HalftoneEffect(source) : null;
        if (this._effect) {
            Main.uiGroup.add_effect(this._effect);
            global.compositor.disable_unredirect(); // or a full-screen window would go past the effect
        }
    }
}
