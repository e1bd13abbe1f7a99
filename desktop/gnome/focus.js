// Tells the service of the focused window: its application, whether it is full screen, and its monitor.

import Shell from 'gi://Shell';

import * as Main from 'resource:///org/gnome/shell/ui/main.js';

const focusedWindow = () => Main.sessionMode.isLocked ? null : global.display.focus_window;

/** The top left corner of the monitor that has the focused window, or else the pointer. */
export function focusedCorner() {
    const window = focusedWindow();
    // By its place: in GNOME 48, a window that opens full screen can name the wrong monitor.
    const index = window
        ? global.display.get_monitor_index_for_rect(window.get_frame_rect())
        : global.display.get_current_monitor();
    const {x = -1, y = -1} = Main.layoutManager.monitors[index] ?? {};
    return [x, y];
}

export function namesOf(window) {
    const app = Shell.WindowTracker.get_default().get_window_app(window);
    const desktopId = app?.is_window_backed() === false ? app.get_id().replace(/\.desktop$/, '') : null;
    return [...new Set([window.get_wm_class(), window.get_wm_class_instance(), desktopId].filter(Boolean))];
}

export class Focus {
    constructor(tell) {
        this._tell = tell;
        global.display.connectObject('notify::focus-window', () => this._follow(), this);
        Main.sessionMode.connectObject('updated', () => this._follow(), this);
        this._follow();
    }

    destroy() {
        [global.display, Main.sessionMode, this._window].forEach(source => source?.disconnectObject(this));
    }

    _follow() {
        this._window?.disconnectObject(this);
        this._window = focusedWindow();
        for (const signal of ['notify::fullscreen', 'notify::wm-class', 'position-changed', 'size-changed'])
            this._window?.connectObject(signal, () => this._report(), this);
        this._report();
    }

    _report() {
        const window = this._window;
        const focus = [window ? namesOf(window) : [], window?.is_fullscreen() ?? false, focusedCorner()];
        if (JSON.stringify(focus) !== this._told)
            this._tell('Focus', ...focus);
        this._told = JSON.stringify(focus);
    }
}
