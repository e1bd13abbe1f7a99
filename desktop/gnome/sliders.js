// What both ways of taking GNOME's brightness controls share: each monitor's slider, and the keys' steps.

import Gio from 'gi://Gio';

const KEY_STEP = 0.05;

export class Sliders {
    constructor() {
        this._shares = new Map(); // each ceiling, as a share of its monitor's most, by connector
        this._tell = null;
        this._moves = 0;
    }

    _begin(tell) {
        this._tell = tell;
        this._moves = 0;
    }

    /** Note a ceiling, unless the user has moved a slider again since the service sent it. */
    _note(connector, share, movesHeard) {
        if (movesHeard === this._moves || !this._shares.has(connector))
            this._shares.set(connector, share);
    }

    /** The user has moved this monitor's slider. `forAll` is false if that is one of several. */
    _moved(connector, share, forAll = true) {
        this._shares.set(connector, share);
        this._moves++;
        this._tell('Slider', connector, share, forAll);
    }

    /** A key moves the monitors that GNOME has a slider for, and where there is none, all monitors. */
    _step(direction) {
        const indexOf = connector => global.backend.get_monitor_manager().get_monitor_for_connector(connector);
        const all = [...this._shares.keys()].filter(connector => indexOf(connector) >= 0);
        const covered = all.filter(connector => this.covers(connector));
        const levels = {};
        for (const connector of covered.length ? covered : all) {
            const level = Math.clamp(this._shares.get(connector) + direction * KEY_STEP, 0, 1);
            this._moved(connector, level);
            levels[indexOf(connector)] = {level};
        }
        if (all.length)
            this._popUp(Gio.Icon.new_for_string('display-brightness-symbolic'), levels);
    }
}
