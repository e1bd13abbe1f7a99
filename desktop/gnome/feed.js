// The service's socket, for what must not cross the bus, where any monitor would print it.
// Each packet is one D-Bus signal. The other end is gnome/feed.py.

import Gio from 'gi://Gio';
import GLib from 'gi://GLib';

export class Feed {
    /** Takes the descriptor over, unless it throws. */
    constructor(descriptor) {
        this._connection = Gio.Socket.new_from_fd(descriptor).connection_factory_create_connection();
        this._cancellable = new Gio.Cancellable();
        this._unsent = new Map();
        this._writing = false;
    }

    /** While the service does not read, only the newest message of each topic waits. */
    send(topic, message) {
        message.set_serial(1);
        this._unsent.delete(topic);
        this._unsent.set(topic, message.to_blob(Gio.DBusCapabilityFlags.NONE));
        this._write();
    }

    destroy() {
        this._unsent.clear();
        this._cancellable.cancel();
        this._write();
    }

    _write() {
        if (this._writing)
            return;
        if (this._cancellable.is_cancelled())
            this._connection.socket.close();
        const [[topic, packet] = []] = this._unsent;
        if (!this._unsent.delete(topic))
            return;
        this._writing = true;
        this._connection.output_stream.write_bytes_async(packet, GLib.PRIORITY_DEFAULT, this._cancellable,
            (stream, result) => {
                try {
                    stream.write_bytes_finish(result);
                } catch (error) { // the service has gone, which the bus is about to tell
                    console.debug(`lumad: cannot send ${topic}: ${error.message}`);
                }
                this._writing = false;
                this._write();
            });
    }
}
