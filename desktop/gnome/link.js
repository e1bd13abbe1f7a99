// The private D-Bus interface between the extension and the service. Its other end is gnome/extension.py.
// But for TryShader, only the owner of the service's name is answered. Signals are addressed to it alone.
// Those that tell what is on the screen go over its socket instead.

import Gio from 'gi://Gio';
import GLib from 'gi://GLib';

import {Feed} from './feed.js';
import {focusedCorner} from './focus.js';
import {FrameHold} from './frameHold.js';
import {Screen} from './screen.js';
import {SERVICE} from './service.js';

const NAME = 'org.lumad.Internal.Shell';
const PATH = '/org/lumad/Internal/Shell';
const PROTOCOL = 3;
const ON_THE_FEED = ['Frame', 'Brightest', 'Focus', 'Windows'];
const NOT_THE_SERVICE = 'only the lumad service may call this';
const INTERFACE = `<node><interface name="${NAME}">
  <method name="Attach">
    <arg name="protocol" type="u"/><arg name="feed" type="h"/>
    <arg name="allowed" type="b" direction="out"/>
    <arg name="gives_brightness" type="b" direction="out"/>
  </method>
  <method name="FindFocus"><arg name="monitor_corner" type="(ii)" direction="out"/></method>
  <method name="TryShader"><arg name="works" type="b" direction="out"/></method>
  <method name="WatchFocus"><arg name="on" type="b"/></method>
  <method name="WatchWindows"><arg name="on" type="b"/></method>
  <method name="WatchFrames"><arg name="connector" type="s"/><arg name="on" type="b"/></method>
  <method name="PaceFrames"><arg name="connector" type="s"/><arg name="interval_ms" type="u"/></method>
  <method name="LookClosely"><arg name="connector" type="s"/></method>
  <method name="ShowCeiling">
    <arg name="connector" type="s"/><arg name="share" type="d"/><arg name="backlight_share" type="d"/>
    <arg name="moves_heard" type="u"/>
  </method>
  <method name="GiveBack"><arg name="connector" type="s"/></method>
  <method name="TablesAreBack"><arg name="kelvin" type="u"/></method>
  <signal name="Allowed"><arg name="allowed" type="b"/></signal>
  <signal name="Frame">
    <arg name="connector" type="s"/><arg name="columns" type="u"/><arg name="rows" type="u"/>
    <arg name="rgba" type="ay"/>
  </signal>
  <signal name="Brightest"><arg name="connector" type="s"/><arg name="level" type="y"/></signal>
  <signal name="CaptureFailed"><arg name="connector" type="s"/><arg name="cause" type="s"/></signal>
  <signal name="Focus">
    <arg name="names" type="as"/><arg name="fullscreen" type="b"/><arg name="monitor_corner" type="(ii)"/>
  </signal>
  <signal name="Windows"><arg name="names_corners_focused_fullscreen_maximised" type="a(asa(ii)bbb)"/></signal>
  <signal name="Slider">
    <arg name="connector" type="s"/><arg name="share" type="d"/><arg name="for_all" type="b"/>
  </signal>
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

export class Link {
    constructor(brightness, halftone) {
        this._brightness = brightness;
        this._halftone = halftone;
        this._screen = new Screen(this._tell.bind(this), halftone);
        this._client = null;
        this._info = Gio.DBusNodeInfo.new_for_xml(INTERFACE).interfaces[0];
        this._registration = Gio.DBus.session.register_object(PATH, this._info,
            (_bus, sender, _path, _interface, method, body, call) => {
                // Left in the message, they would stay open until the collector runs.
                const descriptors = call.get_message().get_unix_fd_list()?.steal_fds() ?? [];
                this._answer(sender, method, body.deepUnpack(), descriptors)
                    .finally(() => descriptors.forEach(descriptor => GLib.close(descriptor)))
                    .then(reply => call.return_value(reply),
                        error => call.return_dbus_error(`${NAME}.Refused`, error.message));
            }, null, null);
        this._ownership = Gio.DBus.session.own_name(NAME, Gio.BusNameOwnerFlags.NONE, null, null);
    }

    /** Give everything back to GNOME. */
    detach() {
        if (!this._client)
            return;
        this._screen.stop();
        [this._feed, this._frameHold].forEach(part => part?.destroy());
        this._client = this._feed = this._frameHold = null;
        this._brightness.release();
    }

    destroy() {
        Gio.bus_unown_name(this._ownership); // first, so that the service does not take GNOME's write for the user's
        this.detach();
        Gio.DBus.session.unregister_object(this._registration);
        this._registration = 0;
    }

    async _answer(sender, method, body, descriptors) {
        if (method === 'Attach')
            return new GLib.Variant('(bb)', await this._attach(sender, body[0], descriptors));
        if (method === 'TryShader') // for `lumactl shader`. It does only what a change of the file does
            return new GLib.Variant('(b)', [await this._halftone.follow()]);
        if (sender !== this._client)
            throw new Error(NOT_THE_SERVICE);
        if (method === 'FindFocus') // which tells nothing of what a monitor shows, so it needs no consent
            return new GLib.Variant('((ii))', [focusedCorner()]);
        const act = {
            WatchFocus: on => this._screen.watchFocus(on),
            WatchWindows: on => this._screen.watchWindows(on),
            WatchFrames: (connector, on) => this._screen.frames?.watch(connector, on),
            PaceFrames: (connector, intervalMs) => this._screen.frames?.pace(connector, intervalMs),
            LookClosely: connector => this._screen.frames?.lookClosely(connector),
            ShowCeiling: (...shown) => this._brightness.show(...shown),
            GiveBack: connector => this._brightness.giveBack(connector),
            TablesAreBack: kelvin => this._frameHold.tablesAreBack(kelvin),
        }[method];
        act(...body);
        return null;
    }

    /** The descriptor that it keeps is taken out of the list. */
    async _attach(sender, protocol, descriptors) {
        if (sender !== await ownerOf(SERVICE) || !this._registration)
            throw new Error(NOT_THE_SERVICE);
        if (protocol !== PROTOCOL || descriptors.length !== 1)
            throw new Error('it is from another version of lumad');
        this.detach();
        this._feed = new Feed(descriptors[0]);
        descriptors.pop();
        this._client = sender;
        this._frameHold = new FrameHold();
        return [this._screen.start(), this._brightness.take(this._tell.bind(this))];
    }

    _tell(signal, ...values) {
        if (!this._client)
            return;
        const signature = this._info.lookup_signal(signal).args.map(each => each.signature).join('');
        const body = new GLib.Variant(`(${signature})`, values);
        if (ON_THE_FEED.includes(signal)) {
            const message = Gio.DBusMessage.new_signal(PATH, NAME, signal);
            message.set_body(body);
            this._feed.send(typeof values[0] === 'string' ? `${signal} of ${values[0]}` : signal, message);
        } else {
            Gio.DBus.session.emit_signal(this._client, PATH, NAME, signal, body);
        }
    }
}
