// Reduces one monitor's picture on the GPU, to the same points that the service takes on every desktop.
//
// The stage is painted at full size first: painting it small would average by mipmaps, and turn text grey.
// The buffers are kept, as a new one for each sample would live until the collector runs.

import Clutter from 'gi://Clutter';
import Cogl from 'gi://Cogl';
import Mtk from 'gi://Mtk';

import {PACKAGE_VERSION} from 'resource:///org/gnome/shell/misc/config.js';

import {drawAndRead, newFramebuffer, newPipeline} from './offscreen.js';

const SAMPLE_LONG = 127;
const SAMPLE_SHORT = 73;

// In what GLSL 1.20, 1.40 and ES 1.00 have in common. The lattice leans as in the drivers' sampling.py.
const POINTS = `
    vec2 cell = floor(cogl_tex_coord0_in.xy * GRID) + 0.5;
    vec2 at = SIZE / GRID * (cell + cell.yx / GRID.yx - 0.5);
    cogl_color_out = vec4(texture2D(cogl_sampler0, (floor(at) + 0.5) / SIZE).rgb, 1.0);`;
const BRIGHTEST = `
    vec2 corner = floor(floor(cogl_tex_coord0_in.xy * GRID) * SIZE / GRID) + 0.5;
    vec3 most = vec3(0.0);
    for (float y = 0.0; y < SIZE.y / GRID.y + 1.0; y += 1.0)
        for (float x = 0.0; x < SIZE.x / GRID.x + 1.0; x += 1.0)
            most = max(most, texture2D(cogl_sampler0, (corner + vec2(x, y)) / SIZE).rgb);
    cogl_color_out = vec4(most, 1.0);`;

export class Sampler {
    constructor({x, y, width, height, index}) {
        this._area = new Mtk.Rectangle({x, y, width, height});
        // Where monitors are laid out in device pixels, a view is not scaled.
        const view = global.stage.peek_stage_views().find(each => each.layout.x === x && each.layout.y === y);
        this._scale = view?.scale ?? global.display.get_monitor_scale(index);
        this._size = [width, height].map(side => Math.round(side * this._scale));
        this._grid = height > width ? [SAMPLE_SHORT, SAMPLE_LONG] : [SAMPLE_LONG, SAMPLE_SHORT];
        this._whole = newFramebuffer(this._size);
        this._small = newFramebuffer(this._grid);
        [this._points, this._brightest] = [POINTS, BRIGHTEST].map(code => this._pipeline(code));
    }

    paint() {
        const colourState = parseInt(PACKAGE_VERSION) >= 50 ? [global.stage.get_color_state()] : [];
        const flags = Clutter.PaintFlag.NO_CURSORS | Clutter.PaintFlag.CLEAR;
        global.stage.paint_to_framebuffer(this._whole, this._area, this._scale, ...colourState, flags);
    }

    /** Gives the columns, the rows and their RGBA bytes. */
    async points() {
        return [...this._grid, await this._reduce(this._points)];
    }

    async brightest() {
        const bytes = await this._reduce(this._brightest);
        return bytes.reduce((most, level, index) => index % 4 === 3 ? most : Math.max(most, level), 0);
    }

    _reduce(pipeline) {
        return drawAndRead(pipeline, this._small, this._grid);
    }

    _pipeline(code) {
        const constants = `const vec2 SIZE = vec2(${this._size}), GRID = vec2(${this._grid});`;
        return newPipeline(this._whole, Cogl.Snippet.new(Cogl.SnippetHook.FRAGMENT, constants, code));
    }
}
