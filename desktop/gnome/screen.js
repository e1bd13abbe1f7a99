// All that tells what is on the screen: the frames and the windows.
// None of it is read or sent unless the user's answer is a yes.

import Gio from 'gi://Gio';
import GLib from 'gi://GLib';

import {Focus} from './focus.js';
import {Frames} from './frames.js';
import {Windows} from './windows.js';

const ANSWER = GLib.build_filenamev([GLib.get_user_data_dir(), 'lumad', 'read-screen']); // see desktop/consent.py

/** An answer that is missing, or cannot be read, is a no. Opening a pipe would freeze the shell. */
function isAllowed() {
    try {
        return GLib.file_test(ANSWER, GLib.FileTest.IS_REGULAR) &&
            new TextDecoder().decode(GLib.file_get_contents(ANSWER)[1]).trim() === 'yes';
    } catch {
        return false;
    }
}

export class Screen {
    constructor(tell, halftone) {
        this._allowed = false;
        this._tell = tell;
        this._tellIfAllowed = (...signal) => this._obey() && tell(...signal);
        this._frames = new Frames(this._tellIfAllowed, halftone);
    }

    /** Null after a no. */
    get frames() {
        return this._obey() ? this._frames : null;
    }

    /** Gives whether the screen may be read. A later change is told by the signal `Allowed`. */
    start() {
        this._monitor = Gio.File.new_for_path(ANSWER).monitor_file(Gio.FileMonitorFlags.NONE, null);
        this._monitor.connect('changed', () => this._obey());
        this._allowed = isAllowed();
        return this._allowed;
    }

    stop() {
        this._monitor?.cancel();
        this._monitor = null;
        this._stopWatching();
    }

    watchFocus(on) {
        this._focus?.destroy();
        this._focus = null;
        if (on && this._obey())
            this._focus = new Focus(this._tellIfAllowed);
    }

    watchWindows(on) {
        this._windows?.destroy();
        this._windows = null;
        if (on && this._obey())
            this._windows = new Windows(this._tellIfAllowed);
    }

    /** The answer is read before each message too, as its monitor can be late, and does not follow a link. */
    _obey() {
        if (this._allowed !== isAllowed()) {
            this._allowed = !this._allowed;
            this._stopWatching();
            this._tell('Allowed', this._allowed);
        }
        return this._allowed;
    }

    _stopWatching() {
        this._frames.stop();
        this.watchFocus(false);
        this.watchWindows(false);
    }
}
