/* Takes the place of the driver of qemu's Cirrus card, so that the displays hang on a PCI graphics device. */
#include <drm/drm_modeset_helper.h>
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/pci.h>

#include "testcard.h"

DEFINE_SHOW_ATTRIBUTE(lights);

static int card_probe(struct pci_dev *pci, const struct pci_device_id *id)
{
	struct drm_device *drm;

	lights_power_on();
	drm = kms_create(&pci->dev);
	if (IS_ERR(drm))
		return PTR_ERR(drm);
	pci_set_drvdata(pci, drm);
	debugfs_create_file("testcard", 0444, NULL, NULL, &lights_fops);
	return 0;
}

static int card_suspend(struct device *device)
{
	lights_suspend();
	return drm_mode_config_helper_suspend(dev_get_drvdata(device));
}

static int card_resume(struct device *device)
{
	return drm_mode_config_helper_resume(dev_get_drvdata(device));
}

static DEFINE_SIMPLE_DEV_PM_OPS(card_power, card_suspend, card_resume);

static const struct pci_device_id card_ids[] = {
	{ PCI_DEVICE(PCI_VENDOR_ID_CIRRUS, PCI_DEVICE_ID_CIRRUS_5446) },
	{},
};
MODULE_DEVICE_TABLE(pci, card_ids);

static struct pci_driver card_driver = {
	.name = KBUILD_MODNAME,
	.id_table = card_ids,
	.probe = card_probe,
	.driver.pm = pm_sleep_ptr(&card_power),
};

/* There is no exit function: the card stays until the guest ends. */
static int __init card_init(void)
{
	return pci_register_driver(&card_driver) ?: usb_monitor_plug();
}
module_init(card_init);

MODULE_DESCRIPTION("A graphics card with three simulated displays");
MODULE_SOFTDEP("pre: dummy_hcd");
/* The kernel links the module only if it has this tag. The tag is not a licence for the project. */
MODULE_LICENSE("GPL");
