/* The USB side of the third display: a gadget on dummy_hcd's bus, to which the real usbhid binds.
 *
 * It has the ids of Apple's Studio Display, which the udev rule names. Its report descriptor is made up.
 */
#include <linux/hid.h>
#include <linux/unaligned.h>
#include <linux/usb/composite.h>

#include "testcard.h"

enum { REPORT_ID = 1, REPORT_BYTES = 5 };

static const u8 report_descriptor[] = {
	0x05, 0x80, 0x09, 0x01, 0xa1, 0x01,		/* a Monitor Control collection */
	0x85, REPORT_ID, 0x05, 0x82, 0x09, 0x10,	/* brightness */
	0x16, 0x90, 0x01, 0x27, 0x60, 0xea, 0, 0,	/* from 400 to 60000 */
	0x67, 0xe1, 0, 0, 0x01, 0x55, 0x0e,		/* in hundredths of a cd/m² */
	0x75, 32, 0x95, 1, 0xb1, 0x02,			/* one feature of 32 bits */
	0xc0,
};

static u8 hid_descriptor[] = { 9, HID_DT_HID, 0x11, 0x01, 0, 1, HID_DT_REPORT, sizeof(report_descriptor), 0 };

static struct usb_interface_descriptor interface = {
	.bLength = USB_DT_INTERFACE_SIZE,
	.bDescriptorType = USB_DT_INTERFACE,
	.bNumEndpoints = 1,
	.bInterfaceClass = USB_CLASS_HID,
};

/* usbhid insists on this endpoint. Nothing is ever sent on it. */
static struct usb_endpoint_descriptor interrupt_in = {
	.bLength = USB_DT_ENDPOINT_SIZE,
	.bDescriptorType = USB_DT_ENDPOINT,
	.bEndpointAddress = USB_DIR_IN,
	.bmAttributes = USB_ENDPOINT_XFER_INT,
	.wMaxPacketSize = cpu_to_le16(8),
	.bInterval = 10,
};
static struct usb_ep *endpoint;

static struct usb_descriptor_header *descriptors[] = {
	(void *)&interface, (void *)hid_descriptor, (void *)&interrupt_in, NULL,
};

static void take_report(struct usb_ep *control, struct usb_request *request)
{
	const u8 *report = request->buf;

	if (!request->status && request->actual == REPORT_BYTES && report[0] == REPORT_ID)
		light_set_code(USB_MONITOR, clamp(get_unaligned_le32(report + 1), 400, 60000));
}

static int answer(struct usb_function *function, const struct usb_ctrlrequest *setup)
{
	struct usb_composite_dev *device = function->config->cdev;
	struct usb_request *request = device->req;
	const bool of_class = (setup->bRequestType & USB_TYPE_MASK) == USB_TYPE_CLASS;
	u8 *bytes = request->buf;
	size_t length = REPORT_BYTES;

	if (of_class && setup->bRequest == HID_REQ_SET_REPORT) {
		request->complete = take_report;
	} else if (of_class && setup->bRequest == HID_REQ_GET_REPORT) {
		bytes[0] = REPORT_ID;
		put_unaligned_le32(light_code(USB_MONITOR), bytes + 1);
	} else if (setup->bRequest == USB_REQ_GET_DESCRIPTOR && le16_to_cpu(setup->wValue) >> 8 == HID_DT_REPORT) {
		length = sizeof(report_descriptor);
		memcpy(bytes, report_descriptor, length);
	} else {
		return -EOPNOTSUPP;
	}
	request->length = min_t(size_t, length, le16_to_cpu(setup->wLength));
	return usb_ep_queue(device->gadget->ep0, request, GFP_ATOMIC);
}

static int bind_function(struct usb_configuration *configuration, struct usb_function *function)
{
	endpoint = usb_ep_autoconfig(configuration->cdev->gadget, &interrupt_in);
	if (!endpoint || usb_interface_id(configuration, function) < 0)
		return -ENODEV;
	return usb_assign_descriptors(function, descriptors, descriptors, NULL, NULL);
}

static void disable(struct usb_function *function)
{
	usb_ep_disable(endpoint);
}

static int enable(struct usb_function *function, unsigned int number, unsigned int setting)
{
	disable(function);
	return config_ep_by_speed(function->config->cdev->gadget, function, endpoint) ?: usb_ep_enable(endpoint);
}

static struct usb_function function = {
	.name = "brightness", .bind = bind_function, .set_alt = enable, .disable = disable, .setup = answer,
};

static int add_function(struct usb_configuration *configuration)
{
	return usb_add_function(configuration, &function);
}

static int bind_device(struct usb_composite_dev *device)
{
	static struct usb_configuration configuration = {
		.label = "monitor", .bConfigurationValue = 1, .bmAttributes = USB_CONFIG_ATT_SELFPOWER,
	};

	return usb_add_config(device, &configuration, add_function);
}

static struct usb_device_descriptor device_descriptor = {
	.bLength = USB_DT_DEVICE_SIZE,
	.bDescriptorType = USB_DT_DEVICE,
	.idVendor = cpu_to_le16(0x05ac),
	.idProduct = cpu_to_le16(0x1114),
};

static struct usb_composite_driver driver = {
	.name = KBUILD_MODNAME, .dev = &device_descriptor, .max_speed = USB_SPEED_HIGH, .bind = bind_device,
};

int usb_monitor_plug(void)
{
	return usb_composite_probe(&driver);
}
