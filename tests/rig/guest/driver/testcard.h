/* A graphics card and its three displays, for the guest's kernel alone.
 *
 * None of qemu's cards has a gamma table, a backlight or a monitor that speaks DDC/CI, and Debian builds
 * no vkms. All above this driver is stock: the DRM core, i2c-dev, the backlight class and usbhid.
 */
#pragma once

#include <drm/drm_device.h>
#include <linux/i2c.h>
#include <linux/seq_file.h>

/* On eDP-1 with a backlight device, on HDMI-A-1 with DDC/CI, and on DP-1 with USB. */
enum display { LAPTOP, MONITOR, USB_MONITOR, DISPLAYS };

extern const char *const display_names[DISPLAYS];

/* lights.c */
void lights_power_on(void);
void lights_suspend(void);
int lights_show(struct seq_file *file, void *unused);
unsigned int light_code(enum display display);
void light_set_code(enum display display, unsigned int code);
void light_set_white(enum display display, u16 red, u16 green, u16 blue);

/* kms.c */
struct drm_device *kms_create(struct device *parent);

/* ddc.c */
struct i2c_adapter *ddc_create(struct device *parent, const u8 *edid);

/* usb.c */
int usb_monitor_plug(void);
