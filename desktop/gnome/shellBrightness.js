// GNOME 49 and later, where the shell itself writes the backlight. It keeps its slider, keys and pop-up,
// but what they, its idle dimming and its automatic brightness ask for goes to the service.
// This leans on private parts of js/misc/brightnessManager.js, and stands back if they have changed.

import Gio from 'gi://Gio';
import Meta from 'gi://Meta';
import Shell from 'gi://Shell';

import {InjectionManager} from 'resource:///org/gnome/shell/extensions/extension.js';
import {PACKAGE_VERSION} from 'resource:///org/gnome/shell/misc/config.js';
import * as Main from 'resource:///org/gnome/shell/ui/main.js';

import {Sliders} from './sliders.js';

const KEYS = [
    ['screen-brightness-up', '_screenBrightnessUp', 1],
    ['screen-brightness-down', '_screenBrightnessDown', -1],
];
const MANAGER_PARTS = ['_sync', '_dimmingTarget', ...KEYS.map(([, method]) => method)];
const SCALE_PARTS = ['setBacklight', 'syncWithBacklight', '_getBacklights'];
// Before 49.2, automatic brightness replaces the slider's value and locks the slider. Later, the slider is its bias.
const LACKS_BIAS = /^49\.(alpha|beta|rc|0|1)\b/.test(PACKAGE_VERSION);

const connectorOf = scale => scale.monitor.get_monitors().find(each => each.get_backlight())?.get_connector();

export class ShellBrightness extends Sliders {
    constructor() {
        super();
        this._manager = Main.brightnessManager;
        this._injections = new InjectionManager();
        this._backlightShares = new Map(); // where each backlight stands at its ceiling
        this._givenBack = new Set();
        // Made once: the shell freezes if it collects a Settings object just as any setting changes.
        this._keySettings = new Gio.Settings({schema_id: 'org.gnome.shell.keybindings'});
    }

    covers(connector) {
        return Boolean(this._scaleOf(connector));
    }

    take(tell) {
        const manager = this._manager;
        const isKnown = MANAGER_PARTS.every(part => part in manager) &&
            manager.scales.every(scale => SCALE_PARTS.every(part => part in scale));
        if (!isKnown || LACKS_BIAS)
            return false;
        this._begin(tell);
        this._values = new WeakMap(); // of each scale, as last seen
        this._injections.overrideMethod(manager, '_sync', sync => (...options) => {
            this._interceptScales();
            sync.apply(manager, options);
            if (!manager._inhibitUpdates)
                this._report();
        });
        this._bindKeys((method, direction) => manager.globalScale ? manager[method]() : this._step(direction));
        manager._sync({showOSD: false});
        return true;
    }

    show(connector, share, backlightShare, movesHeard) {
        if (!this._tell)
            return;
        this._givenBack.delete(connector);
        this._note(connector, share, movesHeard);
        this._backlightShares.set(connector, backlightShare);
        const scale = this._scaleOf(connector);
        if (scale && scale.value !== this._shares.get(connector))
            this._setQuietly(scale, this._shares.get(connector));
    }

    /** GNOME's slider is left where GNOME's own sums put the backlight at the ceiling. */
    giveBack(connector) {
        const scale = this._scaleOf(connector), share = this._backlightShares.get(connector);
        this._givenBack.add(connector);
        this._shares.delete(connector);
        this._backlightShares.delete(connector);
        if (!this._tell || !scale || share === undefined)
            return;
        const [{brightness, brightnessMin: least, brightnessMax: most}] = scale._getBacklights();
        const target = this._manager.autoBrightnessTarget;
        const value = (share * most + 0.5 - least) / (most - least) - (target < 0 ? 0 : target - 0.5);
        scale._currentBacklightBrightness = brightness;
        this._setQuietly(scale, Math.clamp(value, 0, 1));
    }

    release() {
        if (!this._tell)
            return;
        [...this._shares.keys()].forEach(connector => this.giveBack(connector));
        this._injections.clear();
        this._bindKeys(method => this._manager[method]());
        this._givenBack.clear();
        this._tell = this._intercepted = this._requests = null;
    }

    _scaleOf(connector) {
        return this._manager.scales.find(scale => connectorOf(scale) === connector);
    }

    _holds(scale) {
        return !this._givenBack.has(connectorOf(scale));
    }

    /** The scales' class is not exported, so this waits for the first of them. */
    _interceptScales() {
        const [first] = this._manager.scales;
        if (!first || this._intercepted)
            return;
        this._intercepted = true;
        const self = this, prototype = Object.getPrototypeOf(first);
        this._injections.overrideMethod(prototype, 'setBacklight', original => function (share) {
            if (!self._holds(this))
                original.call(this, share);
        });
        this._injections.overrideMethod(prototype, 'syncWithBacklight', original => function () {
            if (!self._holds(this))
                return original.call(this);
            self._meet(this);
            return false;
        });
    }

    /** Each change of layout brings new scales, at values that are not the user's. */
    _meet(scale) {
        if (this._values.has(scale))
            return;
        scale.value = this._shares.get(connectorOf(scale)) ?? scale.value;
        this._values.set(scale, scale.value);
    }

    _setQuietly(scale, value) {
        this._manager._inhibitUpdates = true;
        scale.value = value;
        this._manager._inhibitUpdates = false;
        this._values.set(scale, scale.value);
        scale._scaleChanged = true;
        this._manager._sync({showOSD: false});
    }

    _report() {
        const manager = this._manager;
        const moved = manager.scales.filter(each => this._holds(each) && each.value !== this._values.get(each));
        // The highest goes first and leads the others, as the main slider stands where that one does.
        for (const scale of moved.sort((a, b) => b.value - a.value)) {
            this._moved(connectorOf(scale), scale.value, moved.length > 1 || manager.scales.length === 1);
            this._values.set(scale, scale.value);
        }
        const requests = [manager.dimming ? manager._dimmingTarget : 1, manager.autoBrightnessTarget];
        if (`${requests}` !== `${this._requests}`)
            this._tell('Requests', ...requests);
        this._requests = requests;
    }

    _bindKeys(onKey) {
        for (const [name, method, direction] of KEYS) {
            Main.wm.removeKeybinding(name);
            Main.wm.addKeybinding(name, this._keySettings, Meta.KeyBindingFlags.NONE, Shell.ActionMode.ALL,
                () => onKey(method, direction));
        }
    }

    _popUp(icon, levels) {
        Main.osdWindowManager.show(icon, null, levels);
    }
}
