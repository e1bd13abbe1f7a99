/* The DRM device: a connector, a CRTC with a gamma table and a plane for each display. It shows nothing. */
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_fbdev_shmem.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_probe_helper.h>
#include <linux/backlight.h>
#include <linux/firmware.h>

#include "testcard.h"

/* Every pixel costs time under emulation. */
enum { WIDTH = 640, HEIGHT = 480 };
enum { LEGACY_GAMMA_SIZE = 256, GAMMA_SIZE = 1024, LAPTOP_MAX_CODE = 20000 };

struct output {
	struct drm_plane plane;
	struct drm_crtc crtc;
	struct drm_encoder encoder;
	struct drm_connector connector;
	u8 edid[EDID_LENGTH];
};

struct card {
	struct drm_device drm;
	struct output outputs[DISPLAYS];
};

static int check_plane(struct drm_plane *plane, struct drm_atomic_state *commit)
{
	struct drm_plane_state *state = drm_atomic_get_new_plane_state(commit, plane);

	if (!state->crtc)
		return 0;
	return drm_atomic_helper_check_plane_state(state, drm_atomic_get_new_crtc_state(commit, state->crtc),
						   DRM_PLANE_NO_SCALING, DRM_PLANE_NO_SCALING, false, true);
}

static void show_nothing(struct drm_plane *plane, struct drm_atomic_state *commit)
{
}

static const struct drm_plane_helper_funcs plane_helpers = {
	.atomic_check = check_plane,
	.atomic_update = show_nothing,
};

static const struct drm_plane_funcs plane_functions = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.destroy = drm_plane_cleanup,
	.reset = drm_atomic_helper_plane_reset,
	.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
};

static void load_gamma_table(struct drm_crtc *crtc, struct drm_atomic_state *commit)
{
	const struct drm_property_blob *table = drm_atomic_get_new_crtc_state(commit, crtc)->gamma_lut;
	struct drm_color_lut white = { U16_MAX, U16_MAX, U16_MAX };

	if (table)
		white = ((const struct drm_color_lut *)table->data)[drm_color_lut_size(table) - 1];
	light_set_white(drm_crtc_index(crtc), white.red, white.green, white.blue);
}

static const struct drm_crtc_helper_funcs crtc_helpers = { .atomic_flush = load_gamma_table };

static const struct drm_crtc_funcs crtc_functions = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.destroy = drm_crtc_cleanup,
	.reset = drm_atomic_helper_crtc_reset,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};

static const struct drm_encoder_funcs encoder_functions = { .destroy = drm_encoder_cleanup };

static int list_modes(struct drm_connector *connector)
{
	const struct output *output = container_of(connector, struct output, connector);
	const struct drm_edid *edid = drm_edid_alloc(output->edid, sizeof(output->edid));
	int count;

	drm_edid_connector_update(connector, edid);
	drm_edid_free(edid);
	count = drm_add_modes_noedid(connector, WIDTH, HEIGHT);
	drm_set_preferred_mode(connector, WIDTH, HEIGHT);
	return count;
}

static int set_backlight(struct backlight_device *backlight)
{
	light_set_code(LAPTOP, backlight->props.brightness);
	return 0;
}

/* The backlight device is a child of the panel's connector, as with i915 and amdgpu. */
static int add_backlight(struct drm_connector *connector)
{
	static const struct backlight_ops operations = { .update_status = set_backlight };
	const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW, .max_brightness = LAPTOP_MAX_CODE, .brightness = light_code(LAPTOP),
	};

	if (connector->connector_type != DRM_MODE_CONNECTOR_eDP)
		return 0;
	return PTR_ERR_OR_ZERO(devm_backlight_device_register(connector->kdev, KBUILD_MODNAME, connector->kdev,
							      NULL, &operations, &properties));
}

static const struct drm_connector_helper_funcs connector_helpers = { .get_modes = list_modes };

static const struct drm_connector_funcs connector_functions = {
	.fill_modes = drm_helper_probe_single_connector_modes,
	.late_register = add_backlight,
	.destroy = drm_connector_cleanup,
	.reset = drm_atomic_helper_connector_reset,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};

static int read_edid(struct device *device, enum display display, u8 *edid)
{
	const struct firmware *file;
	char name[32];
	int error;

	snprintf(name, sizeof(name), "testcard/%s.edid", display_names[display]);
	error = request_firmware_into_buf(&file, name, device, edid, EDID_LENGTH);
	release_firmware(file);
	return error;
}

static int add_output(struct card *card, enum display display)
{
	static const u32 formats[] = { DRM_FORMAT_XRGB8888 };
	static const int sockets[DISPLAYS] = {
		DRM_MODE_CONNECTOR_eDP, DRM_MODE_CONNECTOR_HDMIA, DRM_MODE_CONNECTOR_DisplayPort,
	};
	struct drm_device *drm = &card->drm;
	struct output *output = &card->outputs[display];
	struct i2c_adapter *bus = display == MONITOR ? ddc_create(drm->dev, output->edid) : NULL;
	int error;

	error = PTR_ERR_OR_ZERO(bus) ?:
		read_edid(drm->dev, display, output->edid) ?:
		drm_universal_plane_init(drm, &output->plane, 0, &plane_functions, formats, ARRAY_SIZE(formats),
					 NULL, DRM_PLANE_TYPE_PRIMARY, NULL) ?:
		drm_crtc_init_with_planes(drm, &output->crtc, &output->plane, NULL, &crtc_functions, NULL) ?:
		drm_mode_crtc_set_gamma_size(&output->crtc, LEGACY_GAMMA_SIZE) ?:
		drm_encoder_init(drm, &output->encoder, &encoder_functions, DRM_MODE_ENCODER_TMDS, NULL) ?:
		drm_connector_init_with_ddc(drm, &output->connector, &connector_functions, sockets[display], bus);
	if (error)
		return error;
	drm_plane_helper_add(&output->plane, &plane_helpers);
	drm_crtc_helper_add(&output->crtc, &crtc_helpers);
	drm_crtc_enable_color_mgmt(&output->crtc, 0, false, GAMMA_SIZE);
	drm_connector_helper_add(&output->connector, &connector_helpers);
	output->encoder.possible_crtcs = drm_crtc_mask(&output->crtc);
	return drm_connector_attach_encoder(&output->connector, &output->encoder);
}

static const struct drm_mode_config_funcs card_functions = {
	.fb_create = drm_gem_fb_create,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = drm_atomic_helper_commit,
};

DEFINE_DRM_GEM_FOPS(file_operations);

static const struct drm_driver driver = {
	.name = KBUILD_MODNAME,
	.desc = "Simulated displays",
	.major = 1,
	.driver_features = DRIVER_MODESET | DRIVER_ATOMIC | DRIVER_GEM,
	.fops = &file_operations,
	DRM_GEM_SHMEM_DRIVER_OPS,
};

struct drm_device *kms_create(struct device *parent)
{
	struct card *card = devm_drm_dev_alloc(parent, &driver, struct card, drm);
	struct drm_device *drm;
	int error;

	if (IS_ERR(card))
		return ERR_CAST(card);
	drm = &card->drm;
	error = drmm_mode_config_init(drm);
	for (enum display display = 0; display < DISPLAYS && !error; display++)
		error = add_output(card, display);
	if (error)
		return ERR_PTR(error);
	drm->mode_config.funcs = &card_functions;
	drm->mode_config.max_width = drm->mode_config.max_height = DISPLAYS * WIDTH;
	drm->mode_config.preferred_depth = 24;
	drm_mode_config_reset(drm);
	error = drm_dev_register(drm, 0);
	if (error)
		return ERR_PTR(error);
	drm_fbdev_shmem_setup(drm, 0); /* for the text consoles */
	return drm;
}
