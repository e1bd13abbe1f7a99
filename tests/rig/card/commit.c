/* An atomic commit: what then goes down each cable is written out for the tests. */
#include "card.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { FRAME_NS = 16666667, SECOND_NS = 1000000000 };

struct flip {
    int card_fd;
    struct drm_event_vblank event;
};

static void *flip_at_next_blank(void *argument) {
    struct flip *flip = argument;
    struct timespec at;
    clock_gettime(CLOCK_MONOTONIC, &at);
    uint64_t frame = ((uint64_t)at.tv_sec * SECOND_NS + at.tv_nsec) / FRAME_NS + 1;
    at = (struct timespec){frame * FRAME_NS / SECOND_NS, frame * FRAME_NS % SECOND_NS};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &at, NULL);
    flip->event.tv_sec = at.tv_sec;
    flip->event.tv_usec = at.tv_nsec / 1000;
    flip->event.sequence = frame;
    if (write(flip->card_fd, &flip->event, sizeof flip->event) < 0)
        perror("card: a page flip was lost");
    free(flip);
    return NULL;
}

static void flip_later(int card_fd, int output, uint64_t user_data) {
    struct flip *flip = malloc(sizeof *flip);
    pthread_t thread;
    *flip = (struct flip){
        card_fd,
        {.base = {DRM_EVENT_FLIP_COMPLETE, sizeof flip->event}, .user_data = user_data, .crtc_id = CRTC + output},
    };
    pthread_create(&thread, NULL, flip_at_next_blank, flip);
    pthread_detach(thread);
}

/* Every table that was ever in force is kept, so that a test can find a flash of one frame. */
static void append_table(int output) {
    char path[512];
    struct drm_color_lut plain[TABLE_SIZE];
    struct blob *table = find_blob(values[CRTC + output][GAMMA_LUT]);
    for (int entry = 0; entry < TABLE_SIZE; entry++) {
        uint16_t level = entry * UINT16_MAX / (TABLE_SIZE - 1);
        plain[entry] = (struct drm_color_lut){level, level, level, 0};
    }
    int fd = open(card_file(path, "tables", output), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
    if (write(fd, table ? table->data : plain, sizeof plain) < 0)
        perror("card: a table was lost");
    close(fd);
}

/* The frame is named and not copied, which would count against the compositor in a benchmark. */
static void write_state(int output) {
    static unsigned commits[MOST_OUTPUTS];
    char draft[512], path[512];
    uint64_t id = values[PLANE + output][FB_ID];
    struct framebuffer shown = id ? framebuffers[id - FRAMEBUFFER] : (struct framebuffer){0};
    FILE *file = fopen(card_file(draft, "draft", output), "we");
    fprintf(file, "{\"commits\": %u, \"active\": %d, \"hdr\": %d, ", ++commits[output],
            values[CRTC + output][ACTIVE] != 0, values[CONNECTOR + output][HDR_METADATA] != 0);
    fprintf(file, "\"bits\": %d, ", shown.format == formats[2] || shown.format == formats[3] ? 10 : 8);
    fprintf(file, "\"frame\": \"/proc/%d/fd/%d\", \"width\": %u, \"height\": %u, \"pitch\": %u}\n", getpid(),
            shown.fd, shown.width, shown.height, shown.pitch);
    fclose(file);
    rename(draft, card_file(path, "state", output));
}

int commit(int card_fd, const struct drm_mode_atomic *request) {
    const uint32_t *objects = POINTER(request->objs_ptr), *counts = POINTER(request->count_props_ptr);
    const uint32_t *property = POINTER(request->props_ptr);
    const uint64_t *value = POINTER(request->prop_values_ptr);
    bool touched[MOST_OUTPUTS] = {0}, new_table[MOST_OUTPUTS] = {0};
    if (request->flags & DRM_MODE_ATOMIC_TEST_ONLY)
        return 0;
    for (uint32_t index = 0; index < request->count_objs; index++) {
        uint32_t object = objects[index], output = object % KIND;
        if (object >= COUNT(values) || output >= MOST_OUTPUTS)
            return ENOENT;
        for (uint32_t left = counts[index]; left; left--, property++, value++) {
            struct blob *table = *property == GAMMA_LUT ? find_blob(*value) : NULL;
            if (*property >= PROPERTIES || (table && table->size != TABLE_SIZE * sizeof(struct drm_color_lut)))
                return EINVAL;
            values[object][*property] = *value;
            new_table[output] |= *property == GAMMA_LUT;
        }
        touched[output] |= object - output == CRTC || values[object][CRTC_ID];
    }
    for (int output = 0; output < output_count; output++) {
        if (new_table[output])
            append_table(output);
        if (touched[output])
            write_state(output);
        if (touched[output] && request->flags & DRM_MODE_PAGE_FLIP_EVENT)
            flip_later(card_fd, output, request->user_data);
    }
    return 0;
}
