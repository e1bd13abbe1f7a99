// Sends the service a sample of each watched monitor after its picture changes, and none while it is locked.
// Any program of the user's can pose as the service, so no order of calls gives more than the fastest pace.

import GLib from 'gi://GLib';
import Mtk from 'gi://Mtk';

import * as Main from 'resource:///org/gnome/shell/ui/main.js';

import {Sampler} from './sampler.js';

const FASTEST_PACE_MS = 125;
const TINY_INTERVAL_MS = 2000; // as on X11
const BANDS = 16; // across and down. A change is tiny if it touches no more than two of either.

const nowMs = () => GLib.get_monotonic_time() / 1000;
const isLocked = () => Main.sessionMode.isLocked || Boolean(Main.screenShield?.active);

function bandsOf({x, y, width, height}) {
    const cut = (start, length, band) => Array.from({length: BANDS}, (_, index) =>
        new Mtk.Rectangle(band(start + Math.floor(index * length / BANDS), Math.ceil(length / BANDS))));
    return [
        cut(x, width, (at, size) => ({x: at, y, width: size, height})),
        cut(y, height, (at, size) => ({x, y: at, width, height: size})),
    ];
}

class WatchedMonitor {
    /** `sampledMs` has the time of each connector's last sample. */
    constructor(connector, tell, halftone, sampledMs) {
        this.intervalMs = FASTEST_PACE_MS;
        this._connector = connector;
        this._tell = tell;
        this._halftone = halftone;
        this._allSampledMs = sampledMs;
        this._dueMs = Infinity;
        this.layOut();
    }

    get _sampledMs() {
        return this._allSampledMs.get(this._connector) ?? -Infinity;
    }

    layOut() {
        const index = global.backend.get_monitor_manager().get_monitor_for_connector(this._connector);
        this._monitor = Main.layoutManager.monitors[index];
        this._bands = this._monitor && bandsOf(this._monitor);
        this._sampler = null;
        this.sampleAfter(this.intervalMs);
    }

    /** `region` is null where all of the view may have changed. */
    painted(view, region) {
        const isDueSoon = this._timer && this._dueMs <= this._sampledMs + this.intervalMs;
        if (!isDueSoon && this._isOn(view))
            this.sampleAfter(region && this._isTiny(region) ? TINY_INTERVAL_MS : this.intervalMs);
    }

    sampleAfter(intervalMs) {
        const dueMs = this._sampledMs + intervalMs;
        if (this._timer && dueMs >= this._dueMs)
            return;
        this._cancel();
        this._dueMs = dueMs;
        this._timer = GLib.timeout_add(GLib.PRIORITY_DEFAULT_IDLE, Math.max(Math.ceil(dueMs - nowMs()), 0), () => {
            this._timer = 0;
            this._allSampledMs.set(this._connector, nowMs());
            this._looked = false;
            this._send('Frame', sampler => {
                this._halftone.bypassed(() => sampler.paint());
                return sampler.points();
            });
            return GLib.SOURCE_REMOVE;
        });
    }

    /** At the picture that was last sampled, and only once. */
    lookClosely() {
        if (!this._sampler || this._looked)
            return;
        this._looked = true;
        this._send('Brightest', async sampler => [await sampler.brightest()]);
    }

    destroy() {
        this._cancel();
        this._monitor = this._sampler = null;
    }

    /** A region's own rectangles cannot be asked for: returning one to JavaScript crashes the shell. */
    _isTiny(region) {
        const isTouched = band => region.contains_rectangle(band) !== Mtk.RegionOverlap.OUT;
        return this._bands.every(bands => bands.filter(isTouched).length <= 2);
    }

    _isOn(view) {
        const {x, y} = view.layout, monitor = this._monitor;
        return monitor && x >= monitor.x && x < monitor.x + monitor.width &&
            y >= monitor.y && y < monitor.y + monitor.height;
    }

    async _send(signal, read) {
        if (!this._monitor || isLocked())
            return;
        try {
            const body = await read(this._sampler ??= new Sampler(this._monitor));
            if (this._monitor && !isLocked())
                this._tell(signal, this._connector, ...body);
        } catch (error) {
            this._tell('CaptureFailed', this._connector, error.message);
        }
    }

    _cancel() {
        if (this._timer)
            GLib.source_remove(this._timer);
        this._timer = 0;
    }
}

export class Frames {
    constructor(tell, halftone) {
        this._tell = tell;
        this._halftone = halftone;
        this._watched = new Map();
        this._sampledMs = new Map(); // outlasts each watch, so that a new one starts no sooner
    }

    watch(connector, on) {
        this._watched.get(connector)?.destroy();
        this._watched.delete(connector);
        if (on)
            this._watched.set(connector, new WatchedMonitor(connector, this._tell, this._halftone, this._sampledMs));
        this._disconnect();
        if (this._watched.size)
            this._connect();
    }

    pace(connector, intervalMs) {
        if (this._watched.has(connector))
            this._watched.get(connector).intervalMs = Math.max(intervalMs, FASTEST_PACE_MS);
    }

    lookClosely(connector) {
        this._watched.get(connector)?.lookClosely();
    }

    stop() {
        [...this._watched.keys()].forEach(connector => this.watch(connector, false));
    }

    /**
     * An opaque window that covers a monitor can go straight to it. Mutter then skips `paint-view`.
     * It emits `after-paint` either way, and only for a view in which something has changed.
     */
    _connect() {
        let paintedView = null;
        global.stage.connectObject(
            'paint-view', (_stage, view, region) => {
                paintedView = view;
                this._watched.forEach(each => each.painted(view, region));
            },
            'after-paint', (_stage, view) => {
                if (view !== paintedView)
                    this._watched.forEach(each => each.painted(view, null));
                paintedView = null;
            }, this);
        Main.layoutManager.connectObject('monitors-changed',
            () => this._watched.forEach(each => each.layOut()), this);
    }

    _disconnect() {
        global.stage.disconnectObject(this);
        Main.layoutManager.disconnectObject(this);
    }
}
