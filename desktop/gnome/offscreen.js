// Draws through a shader into a buffer that no monitor shows, and reads the result.

import Cogl from 'gi://Cogl';
import Gio from 'gi://Gio';
import Shell from 'gi://Shell';

import {coglContext} from './releases.js';

export function newFramebuffer([width, height]) {
    const framebuffer = Cogl.Offscreen.new_with_texture(Cogl.Texture2D.new_with_size(coglContext(), width, height));
    framebuffer.allocate();
    return framebuffer;
}

/** The snippet gets the pixels of the framebuffer `source` as they are. */
export function newPipeline(source, snippet) {
    const pipeline = Cogl.Pipeline.new(coglContext());
    pipeline.set_layer_texture(0, source.get_texture());
    pipeline.set_layer_filters(0, Cogl.PipelineFilter.NEAREST, Cogl.PipelineFilter.NEAREST);
    pipeline.set_layer_wrap_mode(0, Cogl.PipelineWrapMode.CLAMP_TO_EDGE);
    pipeline.set_blend('RGBA = ADD (SRC_COLOR, 0)');
    pipeline.add_snippet(snippet);
    return pipeline;
}

/** Gives RGBA bytes. The screenshot helper is the one way for JavaScript to read a texture. Its PNG is dropped. */
export async function drawAndRead(pipeline, target, size) {
    target.draw_textured_rectangle(pipeline, -1, 1, 1, -1, 0, 0, 1, 1);
    target.flush();
    const png = Gio.MemoryOutputStream.new_resizable();
    const pixbuf = await Shell.Screenshot.composite_to_stream(target.get_texture(), 0, 0, ...size, 1, null, 0, 0, 1, png);
    png.truncate(0, null); // or its memory would wait for the collector
    return pixbuf.get_pixels();
}
