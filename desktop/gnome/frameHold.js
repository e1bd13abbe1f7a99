// At each step of Night Light, Mutter loads a gamma table that lacks lumad's dimming, which would flash.
// So no frame is shown until the service has put its own table back, or for a tenth of a second at most.

import Clutter from 'gi://Clutter';
import Gio from 'gi://Gio';
import GLib from 'gi://GLib';
import GObject from 'gi://GObject';

import * as Main from 'resource:///org/gnome/shell/ui/main.js';

const COLOUR = 'org.gnome.SettingsDaemon.Color';
const PATIENCE_MS = 100;

/** JavaScript gets at a monitor's frame clock only through a timeline, whose getter for it is unsafe. */
function clockOf(actor) {
    const value = new GObject.Value();
    value.init(Clutter.FrameClock);
    new Clutter.Timeline({actor}).get_property('frame-clock', value);
    return value.get_object();
}

export class FrameHold {
    constructor() {
        this._markers = []; // an empty actor on each monitor
        this._clocks = new Set(); // that are held
        this._subscription = Gio.DBus.session.signal_subscribe(COLOUR, 'org.freedesktop.DBus.Properties',
            'PropertiesChanged', null, COLOUR, Gio.DBusSignalFlags.NONE, (...signal) => {
                const kelvin = signal.at(-1).recursiveUnpack()[1].Temperature;
                if (kelvin)
                    this._hold(kelvin);
            });
        Main.layoutManager.connectObject('monitors-changed', () => this._mark(Main.layoutManager.monitors), this);
        this._mark(Main.layoutManager.monitors);
    }

    /** The service has answered the step to this temperature. */
    tablesAreBack(kelvin) {
        if (kelvin === this._kelvin)
            this._release();
    }

    destroy() {
        Gio.DBus.session.signal_unsubscribe(this._subscription);
        Main.layoutManager.disconnectObject(this);
        this._release();
        this._mark([]);
    }

    _mark(monitors) {
        this._markers.forEach(marker => marker.destroy());
        this._markers = monitors.map(({x, y}) => new Clutter.Actor({x: x + 1, y: y + 1, width: 1, height: 1}));
        this._markers.forEach(marker => global.stage.add_child(marker));
    }

    _hold(kelvin) {
        this._kelvin = kelvin;
        if (this._timer)
            return;
        this._clocks = new Set(this._markers.map(clockOf).filter(Boolean));
        for (const clock of this._clocks) {
            clock.inhibit();
            clock.connectObject('destroy', () => this._clocks.delete(clock), this);
        }
        this._timer = GLib.timeout_add(GLib.PRIORITY_DEFAULT, PATIENCE_MS, () => {
            this._timer = 0;
            this._release();
            return GLib.SOURCE_REMOVE;
        });
    }

    _release() {
        if (this._timer)
            GLib.source_remove(this._timer);
        this._timer = 0;
        for (const clock of this._clocks) {
            clock.disconnectObject(this);
            clock.uninhibit();
        }
        this._clocks.clear();
    }
}
