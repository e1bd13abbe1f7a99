/* The I2C bus of the HDMI socket. The monitor on it has an EDID, and a brightness of 0 to 100 by DDC/CI. */
#include <drm/drm_edid.h>
#include <linux/module.h>

#include "testcard.h"

enum { DDC_CI_ADDRESS = 0x37, EDID_ADDRESS = 0x50 };
enum { HOST = 0x51, REQUEST_SEED = DDC_CI_ADDRESS << 1, REPLY_SEED = 0x50, LENGTH_FLAG = 0x80 };
enum { GET = 0x01, GET_REPLY = 0x02, SET = 0x03 };
enum { BRIGHTNESS = 0x10, MAX_CODE = 100 };

static const u8 *edid;
static u8 edid_offset;
static int asked = -1; /* the feature of a Get whose reply has not been read */

static u8 checksum(u8 sum, const u8 *bytes, size_t length)
{
	while (length--)
		sum ^= *bytes++;
	return sum;
}

static void take_request(const u8 *bytes, size_t length)
{
	if (length < 5 || bytes[0] != HOST || bytes[1] != (LENGTH_FLAG | (length - 3)) ||
	    checksum(REQUEST_SEED, bytes, length))
		return;
	if (bytes[2] == GET && length == 5)
		asked = bytes[3];
	else if (bytes[2] == SET && length == 7 && bytes[3] == BRIGHTNESS)
		light_set_code(MONITOR, min(bytes[4] << 8 | bytes[5], MAX_CODE));
}

/* With nothing asked, the reply is the null message, which has no payload. */
static void give_reply(u8 *bytes, size_t length)
{
	const u8 payload[] = { GET_REPLY, asked != BRIGHTNESS, asked, 0, 0, MAX_CODE, 0, light_code(MONITOR) };
	const size_t size = asked < 0 ? 0 : sizeof(payload);
	u8 reply[sizeof(payload) + 3] = { DDC_CI_ADDRESS << 1, LENGTH_FLAG | size };

	memcpy(reply + 2, payload, size);
	reply[2 + size] = checksum(REPLY_SEED, reply, 2 + size);
	memcpy_and_pad(bytes, length, reply, sizeof(reply), 0);
	asked = -1;
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	for (struct i2c_msg *message = messages; message < messages + count; message++) {
		const bool reads = message->flags & I2C_M_RD;

		if (message->addr == DDC_CI_ADDRESS && reads)
			give_reply(message->buf, message->len);
		else if (message->addr == DDC_CI_ADDRESS)
			take_request(message->buf, message->len);
		else if (message->addr != EDID_ADDRESS)
			return -ENXIO;
		else if (reads)
			for (int i = 0; i < message->len; i++)
				message->buf[i] = edid[edid_offset++ % EDID_LENGTH];
		else if (message->len)
			edid_offset = message->buf[0];
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = { .master_xfer = transfer, .functionality = functionality };
static struct i2c_adapter adapter = { .owner = THIS_MODULE, .name = "testcard HDMI", .algo = &algorithm };

struct i2c_adapter *ddc_create(struct device *parent, const u8 *monitor_edid)
{
	int error;

	edid = monitor_edid;
	adapter.dev.parent = parent;
	error = devm_i2c_add_adapter(parent, &adapter);
	return error ? ERR_PTR(error) : &adapter;
}
