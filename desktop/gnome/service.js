// The service's public D-Bus API, as the quick settings need it. See docs/dbus.md.

import Gio from 'gi://Gio';
import GLib from 'gi://GLib';

import {EventEmitter} from 'resource:///org/gnome/shell/misc/signals.js';

export const SERVICE = 'org.lumad.Daemon1';
export const DAEMON_PATH = '/org/lumad/Daemon1';
const DISPLAY = 'org.lumad.Display1';
const PROPERTIES = 'org.freedesktop.DBus.Properties';
const MANAGER = 'org.freedesktop.DBus.ObjectManager';
// The others change all through a film, and are not shown.
const SHOWN = ['Brightness', 'Range', 'Estimated', 'Mode', 'Modes', 'Paused', 'Preset', 'Presets', 'Output',
    'Asleep', 'Label', 'Control', 'Ramp'];

/** Emits `changed`. It speaks to one connection, so it never starts the service. */
export class Service extends EventEmitter {
    constructor(owner) {
        super();
        this.daemon = null; // its properties, once they are known
        this.displays = new Map(); // the properties of each, by object path
        this._owner = owner;
        this._cancellable = new Gio.Cancellable();
        this._subscription = Gio.DBus.session.signal_subscribe(owner, null, null, null, null,
            Gio.DBusSignalFlags.NONE, (_bus, _sender, path, kind, _signal, body) => {
                if (kind === PROPERTIES)
                    this._update(path, body.get_child_value(1).recursiveUnpack());
                else if (kind === MANAGER)
                    this._load();
            });
        this._load();
    }

    async command(path, method, signature = '', ...body) {
        await this._call(path, path === DAEMON_PATH ? SERVICE : DISPLAY, method, signature, ...body);
    }

    destroy() {
        this._cancellable.cancel();
        Gio.DBus.session.signal_unsubscribe(this._subscription);
    }

    async _load() {
        const [daemon] = await this._call(DAEMON_PATH, PROPERTIES, 'GetAll', 's', SERVICE);
        const [objects] = await this._call(DAEMON_PATH, MANAGER, 'GetManagedObjects', '');
        if (!daemon || !objects)
            return;
        this.daemon = daemon;
        this.displays = new Map(Object.entries(objects)
            .filter(([, interfaces]) => DISPLAY in interfaces)
            .map(([path, interfaces]) => [path, interfaces[DISPLAY]]));
        this.emit('changed');
    }

    _update(path, changed) {
        Object.assign((path === DAEMON_PATH ? this.daemon : this.displays.get(path)) ?? {}, changed);
        if (this.daemon && SHOWN.some(name => name in changed))
            this.emit('changed');
    }

    /** Gives an empty reply if the service or the display has gone, which is then told by a signal. */
    async _call(path, kind, method, signature, ...body) {
        try {
            const reply = await Gio.DBus.session.call(this._owner, path, kind, method,
                new GLib.Variant(`(${signature})`, body), null, Gio.DBusCallFlags.NONE, -1, this._cancellable);
            return reply.recursiveUnpack();
        } catch (error) {
            console.debug(`lumad: ${method} failed: ${error.message}`);
            return [];
        }
    }
}
