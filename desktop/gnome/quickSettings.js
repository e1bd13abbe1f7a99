// lumad in the quick settings: a slider for each monitor that GNOME has none for, the mode, presets and pause.

import Clutter from 'gi://Clutter';
import St from 'gi://St';

import {gettext as _} from 'resource:///org/gnome/shell/extensions/extension.js';
import * as Main from 'resource:///org/gnome/shell/ui/main.js';
import * as PopupMenu from 'resource:///org/gnome/shell/ui/popupMenu.js';
import {QuickMenuToggle, QuickSlider} from 'resource:///org/gnome/shell/ui/quickSettings.js';

import {DAEMON_PATH} from './service.js';
import * as Words from './words.js';

const LEAST_NITS = 2;
const NO_PRESET = ''; // no preset can have this name

class MonitorSlider {
    constructor(service, path) {
        this._service = service;
        this._path = path;
        this._underWay = 0;
        this.item = new QuickSlider({iconName: 'video-display-symbolic'});
        this._name = new St.Label({opacity: 180, style: 'font-size: 0.8em'});
        this._nits = new St.Label();
        const labels = new St.BoxLayout({style: 'width: 7.5em'});
        labels.layout_manager.orientation = Clutter.Orientation.VERTICAL; // the box itself has that from GNOME 48
        [this._name, this._nits].forEach(label => labels.add_child(label));
        this.item.child.add_child(labels);
        this._handler = this.item.slider.connect('notify::value', () => this._moved());
    }

    show(display, name) {
        const {slider} = this.item;
        this._display = display;
        this._name.text = name;
        slider.accessible_name = Words.filled(_('Brightness of {name}'), {name});
        if (this._underWay || slider._dragging)
            return;
        slider.block_signal_handler(this._handler);
        slider.value = display.Brightness / display.Range[1];
        slider.unblock_signal_handler(this._handler);
        this._label(display.Brightness);
    }

    async _moved() {
        const nits = Math.max(Math.round(this.item.slider.value * this._display.Range[1]), LEAST_NITS);
        this._label(nits);
        this._underWay++;
        await this._service.command(this._path, 'SetBrightness', 'd', nits);
        this._underWay--;
    }

    _label(nits) {
        this._nits.text = `${this._display.Estimated ? '~' : ''}${Math.round(nits)} cd/m²`;
    }
}

/** A toggle whose menu is a list of names, with a mark at the one that every display has, and the way to the window. */
class ChoiceToggle {
    constructor(title, iconName, heading, worded, choose) {
        this.item = new QuickMenuToggle({title, iconName, visible: false});
        this._worded = worded;
        this._choose = choose;
        this._entries = new Map();
        this._list = new PopupMenu.PopupMenuSection();
        const scrolled = new PopupMenu.PopupMenuSection();
        scrolled.actor.add_child(new St.ScrollView({child: this._list.actor, style: 'max-height: 19em'}));
        this.item.menu.setHeader(iconName, heading);
        this.item.menu.addMenuItem(scrolled);
        this.item.menu.addMenuItem(new PopupMenu.PopupSeparatorMenuItem());
        this.item.menu.addSettingsAction(_('Open the window'), 'lumad-window.desktop');
    }

    show(names, chosen, checked, subtitle = chosen && this._worded(chosen)) {
        this.item.set({visible: !Main.sessionMode.isLocked, checked, subtitle});
        if (`${names}` !== `${[...this._entries.keys()]}`) {
            this._list.removeAll();
            this._entries = new Map(names.map(name =>
                [name, this._list.addAction(this._worded(name), () => this._choose(name))]));
        }
        this._entries.forEach((entry, name) =>
            entry.setOrnament(name === chosen ? PopupMenu.Ornament.CHECK : PopupMenu.Ornament.NONE));
    }
}

function remove({item}) {
    item.menu.destroy();
    item.destroy();
}

export class QuickSettings {
    constructor(service, brightness) {
        this._service = service;
        this._brightness = brightness;
        this._sliders = new Map();
        this._panel = Main.panel.statusArea.quickSettings;
        const command = (...words) => service.command(DAEMON_PATH, ...words);

        this._modes = new ChoiceToggle(_('Adapt light'), 'display-brightness-symbolic', _('Mode'), Words.mode,
            name => command('SetMode', 's', name));
        this._modes.item.connect('clicked', item => item.checked ? command('Pause', 'u', 0) : command('Resume'));
        this._presets = new ChoiceToggle(_('Preset'), 'video-display-symbolic', _('Preset'),
            name => name === NO_PRESET ? _('Back to my own') : Words.preset(name),
            name => name === NO_PRESET ? command('EndPreset') : command('SetPreset', 's', name));
        this._presets.item.connect('clicked', item => item.menu.open());
        for (const {item} of [this._modes, this._presets])
            this._insert(item, this._panel._backgroundApps?.quickSettingsItems.at(-1), 1);

        service.connectObject('changed', () => this._show(), this);
        Main.sessionMode.connectObject('updated', () => this._show(), this);
        this._panel.menu.connectObject('open-state-changed', () => this._show(), this);
    }

    destroy() {
        [this._service, Main.sessionMode, this._panel.menu].forEach(source => source.disconnectObject(this));
        [...this._sliders.values(), this._modes, this._presets].forEach(remove);
    }

    _show() {
        const {daemon, displays} = this._service;
        if (!daemon)
            return;
        const common = key => {
            const values = new Set([...displays.values()].map(display => display[key]));
            return values.size === 1 ? [...values][0] || null : null;
        };
        const paused = [...displays.values()].some(display => display.Paused);
        this._modes.show(Words.inOrder(daemon.Modes ?? []), common('Mode'), !paused, paused ? _('Paused') : undefined);
        this._presets.show([NO_PRESET, ...daemon.Presets], common('Preset'), Boolean(common('Preset')));
        this._showSliders(new Map([...displays].filter(([, display]) => this._needsSlider(display))));
    }

    _needsSlider({Output: connector, Asleep: asleep, Control: control, Ramp: ramp, Internal: internal}) {
        const dims = control !== 'none' || ramp !== 'none';
        return connector && !asleep && dims && !this._brightness.covers(connector, internal);
    }

    _showSliders(displays) {
        for (const [path, slider] of this._sliders) {
            if (!displays.has(path) && this._sliders.delete(path))
                remove(slider);
        }
        for (const [path, display] of displays) {
            if (!this._sliders.has(path)) {
                const above = [...this._sliders.values()].at(-1)?.item ?? this._panel._brightness?.quickSettingsItems[0];
                this._sliders.set(path, new MonitorSlider(this._service, path));
                this._insert(this._sliders.get(path).item, above?.get_next_sibling(), 2);
            }
            this._sliders.get(path).show(display, Words.title(display, [...this._service.displays.values()]));
        }
    }

    _insert(item, before, columns) {
        if (before)
            this._panel.menu.insertItemBefore(item, before, columns);
        else
            this._panel.menu.addItem(item, columns);
    }
}
