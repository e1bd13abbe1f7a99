/* The card's objects, and their properties. */
#include "card.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int output_count, connector_types[MOST_OUTPUTS];
struct drm_mode_modeinfo the_mode;
const uint32_t formats[4] = {DRM_FORMAT_XRGB8888, DRM_FORMAT_ARGB8888, DRM_FORMAT_XRGB2101010, DRM_FORMAT_ARGB2101010};
uint64_t values[PLANE + KIND][PROPERTIES];
struct framebuffer framebuffers[MOST_OBJECTS];
int buffers[MOST_OBJECTS];

static struct blob blobs[MOST_OBJECTS];

enum {
    IS_OBJECT = DRM_MODE_PROP_OBJECT, IS_RANGE = DRM_MODE_PROP_RANGE, IS_BLOB = DRM_MODE_PROP_BLOB,
    IS_SIGNED = DRM_MODE_PROP_SIGNED_RANGE, IS_ENUM = DRM_MODE_PROP_ENUM, FIXED = DRM_MODE_PROP_IMMUTABLE
};

static const struct {
    const char *name;
    uint32_t flags;
    const char *choices[4];
} properties[PROPERTIES] = {
    [CRTC_ID] = {"CRTC_ID", IS_OBJECT},
    [EDID] = {"EDID", IS_BLOB | FIXED},
    [DPMS] = {"DPMS", IS_ENUM, {"On", "Standby", "Suspend", "Off"}},
    [HDR_METADATA] = {"HDR_OUTPUT_METADATA", IS_BLOB},
    [COLORSPACE] = {"Colorspace", IS_ENUM, {"Default", "BT2020_RGB"}},
    [MAX_BPC] = {"max bpc", IS_RANGE},
    [ACTIVE] = {"ACTIVE", IS_RANGE},
    [MODE_ID] = {"MODE_ID", IS_BLOB},
    [GAMMA_LUT] = {"GAMMA_LUT", IS_BLOB},
    [GAMMA_LUT_SIZE] = {"GAMMA_LUT_SIZE", IS_RANGE | FIXED},
    [TYPE] = {"type", IS_ENUM | FIXED, {"Overlay", "Primary", "Cursor"}},
    [FB_ID] = {"FB_ID", IS_OBJECT},
    [SRC_X] = {"SRC_X", IS_RANGE},
    [SRC_Y] = {"SRC_Y", IS_RANGE},
    [SRC_W] = {"SRC_W", IS_RANGE},
    [SRC_H] = {"SRC_H", IS_RANGE},
    [CRTC_X] = {"CRTC_X", IS_SIGNED},
    [CRTC_Y] = {"CRTC_Y", IS_SIGNED},
    [CRTC_W] = {"CRTC_W", IS_RANGE},
    [CRTC_H] = {"CRTC_H", IS_RANGE},
    [IN_FORMATS] = {"IN_FORMATS", IS_BLOB | FIXED},
};

/* Each list ends with a 0. */
static const uint32_t properties_of[PLANE / KIND + 1][PROPERTIES] = {
    [CONNECTOR / KIND] = {CRTC_ID, EDID, DPMS, HDR_METADATA, COLORSPACE, MAX_BPC},
    [CRTC / KIND] = {ACTIVE, MODE_ID, GAMMA_LUT, GAMMA_LUT_SIZE},
    [PLANE / KIND] = {TYPE, CRTC_ID, FB_ID, SRC_X, SRC_Y, SRC_W, SRC_H, CRTC_X, CRTC_Y, CRTC_W, CRTC_H, IN_FORMATS},
};

static void make_mode(void) {
    int width = 0, height = 0;
    sscanf(getenv("CARD_MODE"), "%dx%d", &width, &height);
    the_mode = (struct drm_mode_modeinfo){
        .hdisplay = width, .hsync_start = width + 48, .hsync_end = width + 80, .htotal = width + 160,
        .vdisplay = height, .vsync_start = height + 3, .vsync_end = height + 8, .vtotal = height + 40,
        .vrefresh = 60, .type = DRM_MODE_TYPE_PREFERRED | DRM_MODE_TYPE_DRIVER,
    };
    the_mode.clock = the_mode.htotal * the_mode.vtotal * 6 / 100;
    snprintf(the_mode.name, sizeof the_mode.name, "%dx%d", width, height);
}

static uint32_t add_format_list(void) {
    struct list {
        struct drm_format_modifier_blob head;
        uint32_t formats[COUNT(formats)];
        struct drm_format_modifier linear;
    } list = {
        .head = {.version = 1, .count_formats = COUNT(formats), .formats_offset = offsetof(struct list, formats),
                 .count_modifiers = 1, .modifiers_offset = offsetof(struct list, linear)},
        .formats = {formats[0], formats[1], formats[2], formats[3]},
        .linear = {.formats = 0b1111, .modifier = DRM_FORMAT_MOD_LINEAR},
    };
    return add_blob(&list, sizeof list);
}

void set_up(void) {
    make_mode();
    for (char *types = getenv("CARD_CONNECTORS"); *types && output_count < MOST_OUTPUTS; output_count++) {
        connector_types[output_count] = strtol(types, &types, 10);
        values[CONNECTOR + output_count][MAX_BPC] = 8;
        values[CRTC + output_count][GAMMA_LUT_SIZE] = TABLE_SIZE;
        values[PLANE + output_count][TYPE] = 1;
        values[PLANE + output_count][IN_FORMATS] = add_format_list();
    }
}

char *card_file(char path[static 512], const char *name, int output) {
    snprintf(path, 512, "%s/%s-%d", getenv("CARD_FOLDER"), name, output);
    return path;
}

void read_edid(int output) {
    char path[512], edid[1024];
    uint64_t *id = &values[CONNECTOR + output][EDID];
    FILE *file = fopen(card_file(path, "edid", output), "re");
    size_t size = file ? fread(edid, 1, sizeof edid, file) : 0;
    struct blob *old = find_blob(*id);
    if (file)
        fclose(file);
    if (!old || old->size != size || memcmp(old->data, edid, size))
        *id = size ? add_blob(edid, size) : 0;
}

static bool is_held(uint64_t id) {
    for (size_t object = 0; object < COUNT(values); object++)
        for (int property = 1; property < PROPERTIES; property++)
            if (properties[property].flags & IS_BLOB && values[object][property] == id)
                return true;
    return false;
}

uint32_t add_blob(const void *data, uint32_t size) {
    static unsigned next;
    unsigned slot;
    do
        slot = next++ % MOST_OBJECTS;
    while (blobs[slot].data && (!blobs[slot].dropped || is_held(BLOB + slot)));
    blobs[slot] = (struct blob){memcpy(realloc(blobs[slot].data, size), data, size), size, false};
    return BLOB + slot;
}

struct blob *find_blob(uint64_t id) {
    return id - BLOB < MOST_OBJECTS && blobs[id - BLOB].data ? &blobs[id - BLOB] : NULL;
}

/* A caller asks twice: for the count, and then with room for that many. */
void give(uint64_t to, uint32_t *room, const void *from, uint32_t count, size_t each) {
    if (to && *room >= count)
        memcpy(POINTER(to), from, count * each);
    *room = count;
}

int give_properties(uint32_t object, uint64_t ids, uint64_t to_values, uint32_t *room) {
    if (object >= COUNT(values))
        return ENOENT;
    const uint32_t *list = properties_of[object / KIND];
    uint64_t found[PROPERTIES];
    uint32_t count = 0, same_room = *room;
    for (; list[count]; count++)
        found[count] = values[object][list[count]];
    give(ids, &same_room, list, count, sizeof *list);
    give(to_values, room, found, count, sizeof *found);
    return 0;
}

int describe_property(struct drm_mode_get_property *request) {
    uint32_t id = request->prop_id, count = 0;
    if (!id || id >= PROPERTIES)
        return ENOENT;
    struct drm_mode_property_enum choices[4] = {0};
    uint64_t numbers[4] = {0, 1, 2, 3};
    strcpy(request->name, properties[id].name);
    request->flags = properties[id].flags;
    for (; count < COUNT(choices) && properties[id].choices[count]; count++) {
        choices[count].value = count;
        strcpy(choices[count].name, properties[id].choices[count]);
    }
    give(request->enum_blob_ptr, &request->count_enum_blobs, choices, count, sizeof *choices);
    if (request->flags & IS_RANGE || request->flags == IS_SIGNED) {
        count = 2;
        numbers[0] = id == MAX_BPC ? 8 : 0;
        numbers[1] = id == MAX_BPC ? 10 : INT32_MAX;
    }
    give(request->values_ptr, &request->count_values, numbers, count, sizeof *numbers);
    return 0;
}
