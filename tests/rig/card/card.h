/* A simulated graphics card with atomic mode setting, preloaded into a compositor so that its real DRM back
 * end runs with no GPU. Mesa draws in software, into buffers that are memory files.
 *
 * Each output is a connector, an encoder, a CRTC and a primary plane, joined one to one.
 * The environment describes the card:
 *   CARD_FOLDER      holds `node`, the FIFO that stands for the device and carries its page-flip events,
 *                    and `edid-N` for each output that is plugged. The card writes `state-N` and `tables-N`.
 *   CARD_CONNECTORS  the DRM connector type of each output, such as "14 11"
 *   CARD_MODE        the one mode of every output, such as "1280x720"
 */
#define _GNU_SOURCE
#include <drm.h>
#include <drm_fourcc.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define POINTER(address) ((void *)(uintptr_t)(address))
#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { MOST_OUTPUTS = 8, MOST_OBJECTS = 4096, TABLE_SIZE = 1024 };

/* An object's id is that of its kind plus its index. */
enum { KIND = 100, CONNECTOR = 100, ENCODER = 200, CRTC = 300, PLANE = 400, FRAMEBUFFER = 1000, BLOB = 10000 };

enum property {
    CRTC_ID = 1, EDID, DPMS, HDR_METADATA, COLORSPACE, MAX_BPC,
    ACTIVE, MODE_ID, GAMMA_LUT, GAMMA_LUT_SIZE,
    TYPE, FB_ID, SRC_X, SRC_Y, SRC_W, SRC_H, CRTC_X, CRTC_Y, CRTC_W, CRTC_H, IN_FORMATS,
    PROPERTIES
};

struct blob {
    void *data;
    uint32_t size;
    bool dropped; /* by its owner; a property may still hold it */
};

struct framebuffer {
    int fd; /* 0 while the slot is free */
    uint32_t width, height, pitch, format;
};

#pragma GCC visibility push(hidden)

extern int output_count, connector_types[MOST_OUTPUTS];
extern struct drm_mode_modeinfo the_mode;
extern const uint32_t formats[4];
extern uint64_t values[PLANE + KIND][PROPERTIES];
extern struct framebuffer framebuffers[MOST_OBJECTS];
extern int buffers[MOST_OBJECTS]; /* a descriptor for each handle */

/* Functions that answer an ioctl return 0 or an errno. */

/* objects.c */
void set_up(void);
char *card_file(char path[static 512], const char *name, int output);
void read_edid(int output);
uint32_t add_blob(const void *data, uint32_t size);
struct blob *find_blob(uint64_t id);
void give(uint64_t to, uint32_t *room, const void *from, uint32_t count, size_t each);
int give_properties(uint32_t object, uint64_t ids, uint64_t to_values, uint32_t *room);
int describe_property(struct drm_mode_get_property *request);

/* commit.c */
int commit(int card_fd, const struct drm_mode_atomic *request);

/* ioctls.c */
int answer(int card_fd, unsigned number, void *request);

#pragma GCC visibility pop
