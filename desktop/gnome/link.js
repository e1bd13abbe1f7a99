// The private D-Bus interface between the extension and the service. Its other end is gnome/extension.py.
// Only the owner of the service's name is answered, and signals are addressed to that connection alone.

import Gio from 'gi://Gio';
import GLib from 'gi://GLib';

import {Focus} from './focus.js';
import {FrameHold} from './frameHold.js';
import {SERVICE} from './service.js';

const NAME = 'org.lumad.Internal.Shell';
const PATH = '/org/lumad/Internal/Shell';
const PROTOCOL = 1;
const CHOICE = GLib.build_filenamev([GLib.get_user_data_dir(), 'lumad', 'read-screen']); // see install/choice.py
const NOT_THE_SERVICE = 'only the lumad service may call this';
const INTERFACE = `<node><interface name="${NAME}">
  <method name="Attach">
    <arg name="protocol" type="u"/>
    <arg name="gives_frames" type="b" direction="out"/>
    <arg name="gives_brightness" type="b" direction="out"/>
  </method>
  <method name="WatchFocus"><arg name="on" type="b"/></method>
  <method name="WatchFrames"><arg name="connector" type="s"/><arg name="on" type="b"/></method>
  <method name="PaceFrames"><arg name="connector" type="s"/><arg name="interval_ms" type="u"/></method>
  <method name="LookClosely"><arg name="connector" type="s"/></method>
  <method name="ShowCeiling">
    <arg name="connector" type="s"/><arg name="share" type="d"/><arg name="backlight_share" type="d"/>
    <arg name="moves_heard" type="u"/>
  </method>
  <method name="GiveBack"><arg name="connector" type="s"/></method>
  <method name="TablesAreBack"><arg name="kelvin" type="u"/></method>
  <signal name="Frame">
    <arg name="connector" type="s"/><arg name="columns" type="u"/><arg name="rows" type="u"/>
    <arg name="rgba" type="ay"/>
  </signal>
  <signal name="Brightest"><arg name="connector" type="s"/><arg name="level" type="y"/></signal>
  <signal name="CaptureFailed"><arg name="connector" type="s"/><arg name="cause" type="s"/></signal>
  <signal name="Focus">
    <arg name="names" type="as"/><arg name="fullscreen" type="b"/><arg name="monitor_corner" type="(ii)"/>
  </signal>
  <signal name="Slider"><arg name="connector" type="s"/><arg name="share" type="d"/></signal>
  <signal name="Requests"><arg name="dimming" type="d"/><arg name="automatic_target" type="d"/></signal>
</interface></node>`;

async function ownerOf(name) {
    try {
        const reply = await Gio.DBus.session.call('org.freedesktop.DBus', '/', 'org.freedesktop.DBus',
            'GetNameOwner', new GLib.Variant('(s)', [name]), null, Gio.DBusCallFlags.NONE, -1, null);
        return reply.deepUnpack()[0];
    } catch {
        return null;
    }
}

/** It is each user's choice. In a user's own copy, `lumactl install --no-capture` also leaves the code out. */
function mayReadScreen(folder) {
    try {
        const [, choice] = GLib.file_get_contents(CHOICE);
        return new TextDecoder().decode(choice).trim() === 'yes' && folder.get_child('frames.js').query_exists(null);
    } catch {
        return false;
    }
}

export class Link {
    constructor(folder, brightness, halftone) {
        this._folder = folder;
        this._brightness = brightness;
        this._halftone = halftone;
        this._client = null;
        this._info = Gio.DBusNodeInfo.new_for_xml(INTERFACE).interfaces[0];
        this._registration = Gio.DBus.session.register_object(PATH, this._info,
            (_bus, sender, _path, _interface, method, body, call) => {
                this._answer(sender, method, body.deepUnpack()).then(reply => call.return_value(reply),
                    error => call.return_dbus_error(`${NAME}.Refused`, error.message));
            }, null, null);
        this._ownership = Gio.DBus.session.own_name(NAME, Gio.BusNameOwnerFlags.NONE, null, null);
    }

    /** Give everything back to GNOME. */
    detach() {
        if (!this._client)
            return;
        [this._frames, this._focus, this._frameHold].forEach(part => part?.destroy());
        this._client = this._frames = this._focus = this._frameHold = null;
        this._brightness.release();
    }

    destroy() {
        Gio.bus_unown_name(this._ownership); // first, so that the service does not take GNOME's write for the user's
        this.detach();
        Gio.DBus.session.unregister_object(this._registration);
        this._registration = 0;
    }

    async _answer(sender, method, body) {
        if (method === 'Attach')
            return new GLib.Variant('(bb)', await this._attach(sender, ...body));
        if (sender !== this._client)
            throw new Error(NOT_THE_SERVICE);
        const act = {
            WatchFocus: on => this._watchFocus(on),
            WatchFrames: (connector, on) => this._frames?.watch(connector, on),
            PaceFrames: (connector, intervalMs) => this._frames?.pace(connector, intervalMs),
            LookClosely: connector => this._frames?.lookClosely(connector),
            ShowCeiling: (...shown) => this._brightness.show(...shown),
            GiveBack: connector => this._brightness.giveBack(connector),
            TablesAreBack: kelvin => this._frameHold.tablesAreBack(kelvin),
        }[method];
        act(...body);
        return null;
    }

    async _attach(sender, protocol) {
        const frames = mayReadScreen(this._folder) && await import('./frames.js');
        if (sender !== await ownerOf(SERVICE) || !this._registration)
            throw new Error(NOT_THE_SERVICE);
        if (protocol !== PROTOCOL)
            throw new Error('it is from another version of lumad');
        this.detach();
        this._client = sender;
        this._frameHold = new FrameHold();
        const tell = this._tell.bind(this);
        this._frames = frames ? new frames.Frames(tell, this._halftone) : null;
        return [Boolean(frames), this._brightness.take(tell)];
    }

    _watchFocus(on) {
        this._focus?.destroy();
        this._focus = on ? new Focus(this._tell.bind(this)) : null;
    }

    _tell(signal, ...body) {
        const signature = this._info.lookup_signal(signal).args.map(each => each.signature).join('');
        if (this._client)
            Gio.DBus.session.emit_signal(this._client, PATH, NAME, signal, new GLib.Variant(`(${signature})`, body));
    }
}
