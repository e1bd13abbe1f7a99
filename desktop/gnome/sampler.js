// Reduces one monitor's picture on the GPU, to the same points that the service takes on every desktop.
//
// The stage is painted at full size first: painting it small would average by mipmaps, and turn text grey.
// The buffers are kept, as a new one for each sample would live until the collector runs.

import Clutter from 'gi://Clutter';
import Cogl from 'gi://Cogl';
import Gio from 'gi://Gio';
import Mtk from 'gi://Mtk';
import Shell from 'gi://Shell';

import {PACKAGE_VERSION} from 'resource:///org/gnome/shell/misc/config.js';

const SAMPLE_LONG = 127;
const SAMPLE_SHORT = 73;

// In what GLSL 1.40 and ES 1.00 have in common. The lattice leans as in the drivers' sampling.py.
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
        this._context = global.stage.context.get_backend().get_cogl_context();
        this._area = new Mtk.Rectangle({x, y, width, height});
        // Where monitors are laid out in device pixels, a view is not scaled.
        const view = global.stage.peek_stage_views().find(each => each.layout.x === x && each.layout.y === y);
        this._scale = view?.scale ?? global.display.get_monitor_scale(index);
        this._size = [width, height].map(side => Math.round(side * this._scale));
        this._grid = height > width ? [SAMPLE_SHORT, SAMPLE_LONG] : [SAMPLE_LONG, SAMPLE_SHORT];
        this._whole = this._framebuffer(this._size);
        this._small = this._framebuffer(this._grid);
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

    /** The screenshot helper is the one way for JavaScript to read a texture. Its PNG is dropped. */
    async _reduce(pipeline) {
        this._small.draw_textured_rectangle(pipeline, -1, 1, 1, -1, 0, 0, 1, 1);
        this._small.flush();
        const png = Gio.MemoryOutputStream.new_resizable();
        const pixbuf = await Shell.Screenshot.composite_to_stream(this._small.get_texture(),
            0, 0, ...this._grid, 1, null, 0, 0, 1, png);
        png.truncate(0, null); // or its memory would wait for the collector
        return pixbuf.get_pixels();
    }

    _framebuffer([width, height]) {
        const texture = Cogl.Texture2D.new_with_size(this._context, width, height);
        const framebuffer = Cogl.Offscreen.new_with_texture(texture);
        framebuffer.allocate();
        return framebuffer;
    }

    _pipeline(code) {
        const constants = `const vec2 SIZE = vec2(${this._size}), GRID = vec2(${this._grid});`;
        const pipeline = Cogl.Pipeline.new(this._context);
        pipeline.set_layer_texture(0, this._whole.get_texture());
        pipeline.set_layer_filters(0, Cogl.PipelineFilter.NEAREST, Cogl.PipelineFilter.NEAREST);
        pipeline.set_layer_wrap_mode(0, Cogl.PipelineWrapMode.CLAMP_TO_EDGE);
        pipeline.set_blend('RGBA = ADD (SRC_COLOR, 0)');
        pipeline.add_snippet(Cogl.Snippet.new(Cogl.SnippetHook.FRAGMENT, constants, code));
        return pipeline;
    }
}
