// Tells the service of each window's application, state and monitors, from the bottom up. It tells no title.

import GLib from 'gi://GLib';
import Meta from 'gi://Meta';

import * as Main from 'resource:///org/gnome/shell/ui/main.js';

import {namesOf} from './focus.js';

const LEAST_SHARE = 0.2; // see desktop/windows.py
const MOST_WINDOWS = 150, MOST_LETTERS = 100; // so that the list fits in a packet
const KINDS = [Meta.WindowType.NORMAL, Meta.WindowType.DIALOG, Meta.WindowType.MODAL_DIALOG, Meta.WindowType.UTILITY];
const OF_WINDOW = ['notify::fullscreen', 'notify::wm-class', 'notify::minimized', 'position-changed', 'size-changed',
    'workspace-changed', 'shown'];

function overlap(a, b) {
    const along = (start, size) => Math.min(a[start] + a[size], b[start] + b[size]) - Math.max(a[start], b[start]);
    return Math.max(along('x', 'width'), 0) * Math.max(along('y', 'height'), 0);
}

/** The top left corners of the monitors that show it. */
function cornersOf(window) {
    const {monitors} = Main.layoutManager;
    if (!window.showing_on_its_workspace() || !window.located_on_workspace(global.workspace_manager.get_active_workspace()))
        return [];
    const sizes = monitors.map(monitor => overlap(monitor, window.get_frame_rect()));
    const least = Math.min(LEAST_SHARE * sizes.reduce((a, b) => a + b, 0), Math.max(...sizes));
    return monitors.filter((_, index) => sizes[index] > 0 && sizes[index] >= least).map(({x, y}) => [x, y]);
}

function describe(window) {
    return [namesOf(window).map(name => [...name].slice(0, MOST_LETTERS).join('')), cornersOf(window),
        window === global.display.focus_window, window.is_fullscreen(),
        window.maximized_horizontally && window.maximized_vertically];
}

export class Windows {
    constructor(tell) {
        this._tell = tell;
        this._followed = new Set();
        const soon = () => this._reportSoon();
        global.display.connectObject('window-created', (_, window) => this._follow(window),
            'restacked', soon, 'notify::focus-window', soon, this);
        global.workspace_manager.connectObject('active-workspace-changed', soon, 'showing-desktop-changed', soon, this);
        Main.layoutManager.connectObject('monitors-changed', soon, this);
        Main.sessionMode.connectObject('updated', soon, this);
        global.display.list_all_windows().forEach(window => this._follow(window));
        soon();
    }

    destroy() {
        [global.display, global.workspace_manager, Main.layoutManager, Main.sessionMode, ...this._followed]
            .forEach(source => source.disconnectObject(this));
        if (this._due)
            GLib.source_remove(this._due);
    }

    _follow(window) {
        this._followed.add(window);
        OF_WINDOW.forEach(signal => window.connectObject(signal, () => this._reportSoon(), this));
        window.connectObject('unmanaged', () => {
            this._followed.delete(window);
            window.disconnectObject(this);
            this._reportSoon();
        }, this);
    }

    _reportSoon() {
        this._due ||= GLib.idle_add(GLib.PRIORITY_DEFAULT, () => {
            this._due = 0;
            this._report();
            return GLib.SOURCE_REMOVE;
        });
    }

    _report() {
        const open = Main.sessionMode.isLocked ? [] : [...this._followed].filter(each => KINDS.includes(each.window_type));
        const windows = global.display.sort_windows_by_stacking(open).slice(-MOST_WINDOWS).map(describe);
        if (JSON.stringify(windows) !== this._told)
            this._tell('Windows', windows);
        this._told = JSON.stringify(windows);
    }
}
