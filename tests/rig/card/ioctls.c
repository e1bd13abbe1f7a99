/* The DRM ioctls that compositors and Mesa's software renderer use. */
#include "card.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int copy_of(int fd) { return fcntl(fd, F_DUPFD_CLOEXEC, 3); }

static bool is_buffer(uint32_t handle) { return handle < MOST_OBJECTS && buffers[handle]; }

static uint32_t add_buffer(int fd) {
    uint32_t handle = 1;
    while (buffers[handle])
        handle++;
    buffers[handle] = fd;
    return handle;
}

static void give_text(char *to, __kernel_size_t *room, const char *text) {
    if (to)
        memcpy(to, text, *room < strlen(text) ? *room : strlen(text));
    *room = strlen(text);
}

static void give_ids(uint64_t to, uint32_t *room, uint32_t kind) {
    uint32_t ids[MOST_OUTPUTS];
    for (int output = 0; output < output_count; output++)
        ids[output] = kind + output;
    give(to, room, ids, output_count, sizeof *ids);
}

static int get_version(struct drm_version *request) {
    request->version_major = 1;
    give_text(request->name, &request->name_len, "simulated");
    give_text(request->date, &request->date_len, "0");
    give_text(request->desc, &request->desc_len, "a simulated card");
    return 0;
}

static int get_capability(struct drm_get_cap *request) {
    switch (request->capability) {
    case DRM_CAP_DUMB_BUFFER:
    case DRM_CAP_TIMESTAMP_MONOTONIC:
    case DRM_CAP_CRTC_IN_VBLANK_EVENT:
    case DRM_CAP_ADDFB2_MODIFIERS:
        request->value = 1;
        break;
    case DRM_CAP_PRIME:
        request->value = DRM_PRIME_CAP_IMPORT | DRM_PRIME_CAP_EXPORT;
        break;
    default:
        request->value = 0;
    }
    return 0;
}

static int set_capability(struct drm_set_client_cap *request) {
    return request->capability > DRM_CLIENT_CAP_ASPECT_RATIO ? EINVAL : 0;
}

static int get_resources(struct drm_mode_card_res *request) {
    request->count_fbs = 0;
    request->max_width = request->max_height = 8192;
    give_ids(request->crtc_id_ptr, &request->count_crtcs, CRTC);
    give_ids(request->connector_id_ptr, &request->count_connectors, CONNECTOR);
    give_ids(request->encoder_id_ptr, &request->count_encoders, ENCODER);
    return 0;
}

static int get_planes(struct drm_mode_get_plane_res *request) {
    give_ids(request->plane_id_ptr, &request->count_planes, PLANE);
    return 0;
}

static int get_plane(struct drm_mode_get_plane *request) {
    request->possible_crtcs = 1 << request->plane_id % KIND;
    request->crtc_id = values[request->plane_id][CRTC_ID];
    request->fb_id = values[request->plane_id][FB_ID];
    give(request->format_type_ptr, &request->count_format_types, formats, COUNT(formats), sizeof *formats);
    return 0;
}

static int get_crtc(struct drm_mode_crtc *request) {
    request->gamma_size = TABLE_SIZE;
    request->mode_valid = values[request->crtc_id][ACTIVE];
    request->mode = request->mode_valid ? the_mode : (struct drm_mode_modeinfo){0};
    return 0;
}

static int get_encoder(struct drm_mode_get_encoder *request) {
    int output = request->encoder_id % KIND;
    request->encoder_type = DRM_MODE_ENCODER_TMDS;
    request->possible_crtcs = 1 << output;
    request->crtc_id = values[CONNECTOR + output][CRTC_ID];
    return 0;
}

static int get_connector(struct drm_mode_get_connector *request) {
    uint32_t id = request->connector_id, output = id % KIND, encoder = ENCODER + output;
    read_edid(output);
    bool plugged = values[id][EDID];
    request->connection = plugged ? 1 : 2;
    request->connector_type = connector_types[output];
    request->connector_type_id = 0;
    for (uint32_t other = 0; other <= output; other++)
        request->connector_type_id += connector_types[other] == connector_types[output];
    request->mm_width = 600;
    request->mm_height = 340;
    request->encoder_id = values[id][CRTC_ID] ? encoder : 0;
    give(request->modes_ptr, &request->count_modes, &the_mode, plugged, sizeof the_mode);
    give(request->encoders_ptr, &request->count_encoders, &encoder, 1, sizeof encoder);
    return give_properties(id, request->props_ptr, request->prop_values_ptr, &request->count_props);
}

static int get_properties(struct drm_mode_obj_get_properties *request) {
    return give_properties(request->obj_id, request->props_ptr, request->prop_values_ptr, &request->count_props);
}

static int get_blob(struct drm_mode_get_blob *request) {
    struct blob *blob = find_blob(request->blob_id);
    if (blob)
        give(request->data, &request->length, blob->data, blob->size, 1);
    return blob ? 0 : ENOENT;
}

static int create_blob(struct drm_mode_create_blob *request) {
    request->blob_id = add_blob(POINTER(request->data), request->length);
    return 0;
}

static int destroy_blob(struct drm_mode_destroy_blob *request) {
    struct blob *blob = find_blob(request->blob_id);
    if (blob)
        blob->dropped = true;
    return blob ? 0 : ENOENT;
}

static int create_buffer(struct drm_mode_create_dumb *request) {
    int fd = memfd_create("card buffer", MFD_CLOEXEC);
    request->pitch = (request->width * ((request->bpp + 7) / 8) + 255) & ~255;
    request->size = (uint64_t)request->pitch * ((request->height + 63) & ~63); /* llvmpipe draws whole tiles */
    if (ftruncate(fd, request->size))
        return errno;
    request->handle = add_buffer(fd);
    return 0;
}

static int map_buffer(struct drm_mode_map_dumb *request) {
    request->offset = (uint64_t)request->handle << 32; /* mmap takes the handle out again */
    return 0;
}

static int close_buffer(uint32_t *handle) {
    if (!is_buffer(*handle))
        return EINVAL;
    close(buffers[*handle]);
    buffers[*handle] = 0;
    return 0;
}

static int export_buffer(struct drm_prime_handle *request) {
    if (!is_buffer(request->handle))
        return ENOENT;
    request->fd = copy_of(buffers[request->handle]);
    return 0;
}

static int import_buffer(struct drm_prime_handle *request) {
    int fd = copy_of(request->fd);
    if (fd < 0)
        return EBADF;
    request->handle = add_buffer(fd);
    return 0;
}

static int add_framebuffer(struct drm_mode_fb_cmd2 *request) {
    uint32_t slot = 0, handle = request->handles[0];
    if (!is_buffer(handle))
        return ENOENT;
    while (framebuffers[slot].fd)
        slot++;
    framebuffers[slot] = (struct framebuffer){
        copy_of(buffers[handle]), request->width, request->height, request->pitches[0], request->pixel_format};
    request->fb_id = FRAMEBUFFER + slot;
    return 0;
}

static int remove_framebuffer(uint32_t *id) {
    uint32_t slot = *id - FRAMEBUFFER;
    if (slot >= MOST_OBJECTS || !framebuffers[slot].fd)
        return ENOENT;
    close(framebuffers[slot].fd);
    framebuffers[slot].fd = 0;
    return 0;
}

static int list_lessees(struct drm_mode_list_lessees *request) {
    request->count_lessees = 0;
    return 0;
}

#ifndef DRM_IOCTL_MODE_CLOSEFB /* since Linux 6.8 */
#define DRM_IOCTL_MODE_CLOSEFB DRM_IO(0xD0)
#endif
#define ON(name) case _IOC_NR(DRM_IOCTL_##name)

int answer(int card_fd, unsigned number, void *request) {
    switch (number) {
    ON(VERSION): return get_version(request);
    ON(GET_CAP): return get_capability(request);
    ON(SET_CLIENT_CAP): return set_capability(request);
    ON(GET_MAGIC): ON(AUTH_MAGIC): ON(SET_MASTER): ON(DROP_MASTER): return 0;
    ON(MODE_GETRESOURCES): return get_resources(request);
    ON(MODE_GETPLANERESOURCES): return get_planes(request);
    ON(MODE_GETPLANE): return get_plane(request);
    ON(MODE_GETCRTC): return get_crtc(request);
    ON(MODE_GETENCODER): return get_encoder(request);
    ON(MODE_GETCONNECTOR): return get_connector(request);
    ON(MODE_OBJ_GETPROPERTIES): return get_properties(request);
    ON(MODE_GETPROPERTY): return describe_property(request);
    ON(MODE_GETPROPBLOB): return get_blob(request);
    ON(MODE_CREATEPROPBLOB): return create_blob(request);
    ON(MODE_DESTROYPROPBLOB): return destroy_blob(request);
    ON(MODE_CREATE_DUMB): return create_buffer(request);
    ON(MODE_MAP_DUMB): return map_buffer(request);
    ON(MODE_DESTROY_DUMB): ON(GEM_CLOSE): return close_buffer(request);
    ON(PRIME_HANDLE_TO_FD): return export_buffer(request);
    ON(PRIME_FD_TO_HANDLE): return import_buffer(request);
    ON(MODE_ADDFB2): return add_framebuffer(request);
    ON(MODE_RMFB): ON(MODE_CLOSEFB): return remove_framebuffer(request);
    ON(MODE_LIST_LESSEES): return list_lessees(request);
    ON(MODE_ATOMIC): return commit(card_fd, request);
    default: return EOPNOTSUPP;
    }
}
