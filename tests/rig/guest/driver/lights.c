/* What each display has been told. The tests read it as JSON, and each change goes to the kernel's log. */
#include <linux/mc146818rtc.h>

#include "testcard.h"

/* A monitor keeps its brightness while the computer restarts. So do these bytes of qemu's CMOS. */
#define MEMORY(display) (0x70 + 2 * (display))

const char *const display_names[DISPLAYS] = { "laptop", "monitor", "usb_monitor" };
static const unsigned int factory_codes[DISPLAYS] = { 15000, 75, 30000 };

static struct light {
	unsigned int code, code_at_suspend, writes;
	u16 white[3]; /* the last entry of the gamma table */
} lights[DISPLAYS];

static void remember(enum display display, unsigned int code)
{
	guard(spinlock_irqsave)(&rtc_lock);
	lights[display].code = code;
	CMOS_WRITE(code >> 8, MEMORY(display));
	CMOS_WRITE(code & 0xff, MEMORY(display) + 1);
}

static unsigned int recall(enum display display)
{
	guard(spinlock_irqsave)(&rtc_lock);
	return CMOS_READ(MEMORY(display)) << 8 | CMOS_READ(MEMORY(display) + 1);
}

void lights_power_on(void)
{
	for (enum display display = 0; display < DISPLAYS; display++) {
		/* A laptop's panel has no memory. It is systemd-backlight that brings its brightness back. */
		unsigned int kept = display == LAPTOP ? 0 : recall(display);

		lights[display] = (struct light){
			.code = kept ?: factory_codes[display],
			.white = { U16_MAX, U16_MAX, U16_MAX },
		};
	}
}

/* The DDC/CI monitor is one of those that wake at their factory brightness. */
void lights_suspend(void)
{
	for (enum display display = 0; display < DISPLAYS; display++)
		lights[display].code_at_suspend = lights[display].code;
	remember(MONITOR, factory_codes[MONITOR]);
	pr_info("testcard: suspended, and the monitor has reset itself\n");
}

unsigned int light_code(enum display display)
{
	return lights[display].code;
}

void light_set_code(enum display display, unsigned int code)
{
	remember(display, code);
	lights[display].writes++;
	pr_info("testcard: %s backlight %u\n", display_names[display], code);
}

void light_set_white(enum display display, u16 red, u16 green, u16 blue)
{
	const u16 white[] = { red, green, blue };

	if (!memcmp(lights[display].white, white, sizeof(white)))
		return;
	memcpy(lights[display].white, white, sizeof(white));
	pr_info("testcard: %s white %u %u %u\n", display_names[display], red, green, blue);
}

int lights_show(struct seq_file *file, void *unused)
{
	for (enum display display = 0; display < DISPLAYS; display++) {
		const struct light *light = &lights[display];

		seq_printf(file, "%s\"%s\": {\"code\": %u, \"writes\": %u, \"code_at_suspend\": %u, ",
			   display ? ",\n " : "{", display_names[display], light->code, light->writes,
			   light->code_at_suspend);
		seq_printf(file, "\"white\": [%u, %u, %u]}", light->white[0], light->white[1], light->white[2]);
	}
	seq_puts(file, "}\n");
	return 0;
}
