// Run once inside the shell: the user's hands and eyes, for the code that tests send after it.
const {Clutter} = imports.gi;
const seat = global.stage.context.get_backend().get_default_seat();
const keyboard = seat.create_virtual_device(Clutter.InputDeviceType.KEYBOARD_DEVICE);
const pointer = seat.create_virtual_device(Clutter.InputDeviceType.POINTER_DEVICE);
const quickSettings = Main.panel.statusArea.quickSettings;
const now = GLib.get_monotonic_time;
const within = actor => [actor, ...actor.get_children().flatMap(within)];

globalThis.pause = ms => new Promise(resolve => GLib.timeout_add(GLib.PRIORITY_DEFAULT, ms, () => resolve()));

globalThis.press = (...keys) => {
    keys.forEach(key => keyboard.notify_key(now(), key, Clutter.KeyState.PRESSED));
    keys.reverse().forEach(key => keyboard.notify_key(now(), key, Clutter.KeyState.RELEASED));
};

globalThis.point = (x, y) => pointer.notify_absolute_motion(now(), x, y);

/** `share` is the place along the actor's width. */
globalThis.click = async (actor, share = 0.5) => {
    let before, x, y;
    do { // until a menu that opens has come to rest
        before = `${[x, y]}`;
        await pause(200);
        [x, y] = actor.get_transformed_position();
    } while (`${[x, y]}` !== before);
    point(x + share * actor.width, y + actor.height / 2);
    for (const state of [Clutter.ButtonState.PRESSED, Clutter.ButtonState.RELEASED]) {
        await pause(100);
        pointer.notify_button(now(), Clutter.BUTTON_PRIMARY, state);
    }
    await pause(100);
};

/** All that the quick settings show, once they are open. */
globalThis.shown = () => {
    if (!quickSettings.menu.isOpen)
        quickSettings.menu.open();
    return within(quickSettings.menu.actor).filter(actor => actor.mapped);
};
globalThis.labelled = text => shown().find(actor => actor instanceof Clutter.Text && actor.text === text);
globalThis.gnomeSlider = () => quickSettings._brightness.quickSettingsItems[0].slider;

/** From now on, `tapped` gets each packet that the extension sends on the service's socket. */
globalThis.tapFeed = async uri => {
    const {prototype} = (await import(uri)).Feed, {send} = prototype;
    const tapped = globalThis.tapped = [];
    prototype.send = function (topic, message) {
        send.call(this, topic, message);
        tapped.push(GLib.base64_encode(message.to_blob(0)));
    };
};

globalThis.popUps = 0;
const showPopUp = Main.osdWindowManager._showOsdWindow;
Main.osdWindowManager._showOsdWindow = function (...words) {
    globalThis.popUps++;
    showPopUp.apply(this, words);
};

press(42); // the first event of a new device is lost
Main.overview.hide();
