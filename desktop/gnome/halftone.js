// Draws the desktop through the shader that `lumactl shader --for gnome` writes, for as long as its file exists.
// A shader that does not compile would leave no picture, so each is first tried out of sight.

import Clutter from 'gi://Clutter';
import Cogl from 'gi://Cogl';
import Gio from 'gi://Gio';
import GLib from 'gi://GLib';
import GObject from 'gi://GObject';

import * as Main from 'resource:///org/gnome/shell/ui/main.js';

import {drawAndRead, newFramebuffer, newPipeline} from './offscreen.js';
import {allowUnredirect} from './releases.js';

const FILE = GLib.build_filenamev([GLib.get_user_data_dir(), 'lumad', 'halftone-gnome.frag']);
const FAILED = `${FILE}.failed`; // see halftone/gnome.py
const UNFINISHED = [Gio.FileMonitorEvent.CREATED, Gio.FileMonitorEvent.CHANGED]; // a hint follows the last write
const TRIAL_SIZE = [4, 4];
const TRIAL_RGBA = [0, 255, 255, 255]; // halftoning leaves both these levels as they are

const snippetOf = source => Cogl.Snippet.new(Cogl.SnippetHook.FRAGMENT, source, 'cogl_color_out = halftoned();');

function read() {
    try {
        return new TextDecoder().decode(GLib.file_get_contents(FILE)[1]);
    } catch {
        return null;
    }
}

/** Cogl tells only the log of a shader that has failed, and then draws nothing. */
async function draws(source) {
    const [picture, result] = [TRIAL_SIZE, TRIAL_SIZE].map(newFramebuffer);
    picture.clear4f(Cogl.BufferBit.COLOR, ...TRIAL_RGBA.map(level => level / 255));
    result.clear4f(Cogl.BufferBit.COLOR, 0, 0, 0, 1);
    const bytes = await drawAndRead(newPipeline(picture, snippetOf(source)), result, TRIAL_SIZE);
    return bytes.every((level, index) => level === TRIAL_RGBA[index % 4]);
}

const HalftoneEffect = GObject.registerClass(
class LumadHalftoneEffect extends Clutter.OffscreenEffect {
    constructor(source) {
        super();
        this.bypassed = false;
        this.source = source;
        this._snippet = snippetOf(source);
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
        this._monitor = Gio.File.new_for_path(FILE).monitor_file(Gio.FileMonitorFlags.NONE, null);
        this._monitor.connect('changed', (_monitor, _file, _other, event) => {
            if (!UNFINISHED.includes(event))
                this.follow();
        });
        this.follow();
    }

    /** Gives whether the file holds a shader that works. One that does not is set aside, for no login to find. */
    async follow() {
        const source = read();
        const works = Boolean(source) && await draws(source).catch(() => false);
        if (source === read()) { // or a later call deals with the newer file
            this._use(works && this._monitor ? source : null);
            if (source && !works)
                GLib.rename(FILE, FAILED);
        }
        return works;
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

    _use(source) {
        if (source === this._effect?.source)
            return;
        if (this._effect) {
            Main.uiGroup.remove_effect(this._effect);
            allowUnredirect(true);
        }
        this._effect = source ? new HalftoneEffect(source) : null;
        if (this._effect) {
            Main.uiGroup.add_effect(this._effect);
            allowUnredirect(false); // or a full-screen window would go past the effect
        }
    }
}
