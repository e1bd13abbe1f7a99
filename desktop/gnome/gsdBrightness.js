// GNOME 46 to 48, where gsd-power writes the backlight. The shell's slider and the keys are turned to the service.
// This leans on private parts of js/ui/status/brightness.js and shellDBus.js, and stands back if they have changed.

import {InjectionManager} from 'resource:///org/gnome/shell/extensions/extension.js';
import * as Main from 'resource:///org/gnome/shell/ui/main.js';

import {Sliders} from './sliders.js';

const BUILT_IN = /^(eDP|LVDS|DSI|DPI)-/;
const KEYS = [[232, -1], [233, 1]]; // the keycode of each brightness key, and its direction

export class GsdBrightness extends Sliders {
    constructor() {
        super();
        this._injections = new InjectionManager();
    }

    /** On X11 a panel's name may be any, such as eDP1 or DP-4. */
    covers(connector, isBuiltIn = BUILT_IN.test(connector)) {
        return isBuiltIn && this._item()?.visible === true;
    }

    take(tell) {
        const item = this._item(), self = this;
        if (!item?._proxy || !Main.shellDBusService?._emitAcceleratorActivated)
            return false;
        const gsd = this._gsd = item._proxy;
        this._begin(tell);
        item._proxy = {
            get Brightness() {
                const share = self._shares.get(self._panel());
                return share === undefined || !(gsd.Brightness >= 0) ? gsd.Brightness : Math.round(100 * share);
            },
            set Brightness(percent) {
                if (self._panel())
                    self._moved(self._panel(), percent / 100);
                else
                    gsd.Brightness = percent;
            },
        };
        this._injections.overrideMethod(Main.shellDBusService, '_emitAcceleratorActivated',
            original => (action, ...rest) => {
                if (!this._tookKey(action))
                    original.call(Main.shellDBusService, action, ...rest);
            });
        return true;
    }

    show(connector, share, _backlightShare, movesHeard) {
        this._note(connector, share, movesHeard);
        this._item()?._sync();
    }

    giveBack(connector) {
        this._shares.delete(connector);
        this._item()?._sync();
    }

    release() {
        this._shares.clear();
        if (!this._tell)
            return;
        this._injections.clear();
        this._item()._proxy = this._gsd;
        this._item()._sync();
        this._tell = this._gsd = null;
    }

    _item() {
        return Main.panel.statusArea.quickSettings._brightness?.quickSettingsItems[0];
    }

    _panel() {
        return [...this._shares.keys()].find(connector => BUILT_IN.test(connector));
    }

    _tookKey(action) {
        const [, direction] = KEYS.find(([code]) => global.display.get_keybinding_action(code, 0) === action) ?? [];
        const isForGsd = this._item().visible ? !this._panel() : !this._shares.size;
        if (!direction || isForGsd)
            return false;
        this._step(direction);
        this._item()._sync();
        return true;
    }

    _popUp(icon, levels) {
        const [[index, {level}], ...others] = Object.entries(levels);
        Main.osdWindowManager.show(others.length ? -1 : Number(index), icon, null, level);
    }
}
