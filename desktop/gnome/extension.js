// lumad's driver inside GNOME Shell. It decides nothing, and does nothing while the service is off the bus.
// It stays enabled on the lock screen, so that the backlight keeps one writer there.

import Gio from 'gi://Gio';

import {Extension} from 'resource:///org/gnome/shell/extensions/extension.js';
import * as Main from 'resource:///org/gnome/shell/ui/main.js';

import {GsdBrightness} from './gsdBrightness.js';
import {Halftone} from './halftone.js';
import {Link} from './link.js';
import {QuickSettings} from './quickSettings.js';
import {SERVICE, Service} from './service.js';
import {ShellBrightness} from './shellBrightness.js';

export default class LumadExtension extends Extension {
    enable() {
        this._parts = [];
        if (Main.layoutManager._startingUp)
            Main.layoutManager.connectObject('startup-complete', () => this._start(), this);
        else
            this._start();
    }

    disable() {
        Main.layoutManager.disconnectObject(this);
        if (this._watch)
            Gio.bus_unwatch_name(this._watch);
        this._link?.destroy();
        this._serviceLeft();
        this._watch = this._link = this._brightness = this._halftone = null;
    }

    _start() {
        this._brightness = Main.brightnessManager ? new ShellBrightness() : new GsdBrightness();
        this._halftone = new Halftone();
        this._link = new Link(this._brightness, this._halftone);
        this._watch = Gio.bus_watch_name(Gio.BusType.SESSION, SERVICE, Gio.BusNameWatcherFlags.NONE,
            (_bus, _name, owner) => this._serviceCame(owner), () => this._serviceLeft());
    }

    _serviceCame(owner) {
        const service = new Service(owner);
        this._parts = [new QuickSettings(service, this._brightness), service];
        this._halftone.start();
    }

    _serviceLeft() {
        this._link?.detach();
        this._halftone?.stop();
        this._parts.splice(0).forEach(part => part.destroy());
    }
}
