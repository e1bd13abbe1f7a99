// A person's names for modes, presets and displays. A test keeps them the same as lumactl/live/words.py.
// Each is looked up when it is needed, as the shell binds the catalogue only after it has loaded this file.

import {gettext as _, pgettext} from 'resource:///org/gnome/shell/extensions/extension.js';

const modes = () => new Map([
    ['auto', _('Learn what I like')],
    ['comfort', _('Dim bright pages')],
    ['zones', _('Dim dark pictures')],
    ['fixed', _('Keep the light steady')],
    ['average', _('Use the least power')],
    ['saver', _("Save a laptop's battery")],
    ['oled', _('Spare an OLED panel')],
]);

const presets = () => new Map([
    ['office', pgettext('preset', 'Office')],
    ['night', pgettext('preset', 'Night')],
    ['movie', pgettext('preset', 'Movie')],
    ['srgb', 'sRGB'],
    ['dicom-clear', pgettext('preset', 'DICOM clear')],
    ['dicom-blue', pgettext('preset', 'DICOM blue')],
]);

export const mode = name => modes().get(name) ?? name;

export const inOrder = names => [...new Set([...modes().keys(), ...names])].filter(name => names.includes(name));

export const preset = name => presets().get(name.trim().toLowerCase().replace(/[\s_-]+/g, '-')) ?? name;

export const filled = (text, values) => text.replace(/\{(\w+)\}/g, (field, name) => values[name] ?? field);

const ownName = display => display.Label || (display.Internal ? _('Built-in display') : display.Name);

/** Displays that would have the same name are numbered in the order of their connectors. */
export function title(display, all) {
    const twins = all.filter(each => ownName(each) === ownName(display))
        .sort((a, b) => a.Connector < b.Connector ? -1 : 1);
    return twins.length > 1 ? `${ownName(display)} (${twins.indexOf(display) + 1})` : ownName(display);
}
