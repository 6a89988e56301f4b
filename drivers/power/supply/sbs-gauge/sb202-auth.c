// SPDX-License-Identifier: GPL-2.0-only
/* The Atmel SB202: authentication by challenge and response. */

#include <crypto/algapi.h>
#include <crypto/hash.h>
#include <crypto/sha2.h>
#include <keys/user-type.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/key.h>
#include <linux/random.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "compat/aes.h"
#include "sb202.h"

/* The first byte of a challenge or a reply. */
#define SB202_AUTH_NEW		0x01
#define SB202_AUTH_DONE		0x04
#define SB202_AUTH_ERROR	0x08

#define SB202_HMAC_KEY_SIZE	32
#define SB202_AUTH_POLL_MS	100
/* Up to a second until the firmware's main loop starts on it, and then the work. */
#define SB202_AUTH_TIMEOUT_MS	2500

/* What a genuine pack puts after the status byte. */
struct sb202_answer {
	u8 data[SHA256_DIGEST_SIZE];
	size_t length;
};

static int sb202_hmac(const u8 *key, const u8 *challenge, struct sb202_answer *answer)
{
	struct crypto_shash *hmac = crypto_alloc_shash("hmac(sha256)", 0, 0);
	int ret;

	if (IS_ERR(hmac))
		return PTR_ERR(hmac);

	/* The status byte is hashed too, and pushes the digest's last byte out of the reply. */
	answer->length = SHA256_DIGEST_SIZE - 1;
	ret = crypto_shash_setkey(hmac, key, SB202_HMAC_KEY_SIZE) ?:
	      crypto_shash_tfm_digest(hmac, challenge, I2C_SMBUS_BLOCK_MAX, answer->data);
	crypto_free_shash(hmac);

	return ret;
}

static int sb202_aes(const u8 *key, const u8 *challenge, struct sb202_answer *answer)
{
	struct aes_enckey aes;
	int ret;

	answer->length = AES_BLOCK_SIZE;
	ret = aes_prepareenckey(&aes, key, AES_KEYSIZE_128);
	if (!ret)
		aes_encrypt(&aes, answer->data, &challenge[1]);
	memzero_explicit(&aes, sizeof(aes));

	return ret;
}

/* The key is used where it lies, and its length picks the algorithm. */
static int sb202_expect(struct key *key, const u8 *challenge, struct sb202_answer *answer)
{
	const struct user_key_payload *payload;

	guard(rwsem_read)(&key->sem);
	payload = user_key_payload_locked(key);
	if (!payload)
		return -ENOKEY;

	switch (payload->datalen) {
	case SB202_HMAC_KEY_SIZE:
		return sb202_hmac(payload->data, challenge, answer);
	case AES_KEYSIZE_128:
		return sb202_aes(payload->data, challenge, answer);
	default:
		return -EKEYREJECTED;
	}
}

/* The pack may not answer at all while it computes. */
static int sb202_await_reply(struct sbs_bus *bus, struct sbs_block *reply)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), SB202_AUTH_TIMEOUT_MS);
	int ret;

	do {
		msleep(SB202_AUTH_POLL_MS);
		ret = sbs_gauge_bus_read_block(bus, SB202_AUTHENTICATION, reply);
		if (ret == -EOPNOTSUPP || (!ret && reply->data[0] == SB202_AUTH_DONE))
			return ret;
		if (!ret && reply->data[0] == SB202_AUTH_ERROR)
			return -EIO;
	} while (ktime_before(ktime_get(), deadline));

	return -ETIMEDOUT;
}

/* Returns 1 for the right answer, 0 for another or none, or why we could not ask. */
static int sb202_challenge(struct sbs_bus *bus, struct key *key, struct sb202_answer *answer)
{
	u8 challenge[I2C_SMBUS_BLOCK_MAX] = { SB202_AUTH_NEW };
	struct sbs_block reply;
	int ret;

	ret = get_random_bytes_wait(&challenge[1], sizeof(challenge) - 1) ?:
	      sb202_expect(key, challenge, answer);
	if (ret)
		return ret;

	ret = sbs_gauge_bus_write_block(bus, SB202_AUTHENTICATION, challenge) ?:
	      sb202_await_reply(bus, &reply);
	if (ret)
		return ret == -EOPNOTSUPP ? ret : 0;

	/* Part of an answer is never enough, but it may be the adapter that drops the rest. */
	if (reply.length < 1 + answer->length)
		return reply.cut_short ? -EOPNOTSUPP : 0;

	return !crypto_memneq(&reply.data[1], answer->data, answer->length);
}

/* A "logon" key is one that user space can add but never read. */
static struct key *sb202_find_key(struct sbs_gauge *gauge)
{
	char *name __free(kfree) = kasprintf(GFP_KERNEL, "sbs-gauge:%s", dev_name(gauge->dev));
	struct key *key;

	if (!name)
		return ERR_PTR(-ENOMEM);

	key = request_key(&key_type_logon, name, NULL);
	if (IS_ERR(key))
		key = request_key(&key_type_logon, "sbs-gauge:default", NULL);

	return IS_ERR(key) ? ERR_PTR(-ENOKEY) : key;
}

static int sb202_authenticate(struct sbs_gauge *gauge)
{
	struct key *key = sb202_find_key(gauge);
	struct sb202_answer answer;
	unsigned int attempt;
	int verdict = 0;

	if (IS_ERR(key))
		return PTR_ERR(key);

	/* The challenge has no PEC, so a wrong answer may be the bus's fault. */
	for (attempt = 0; !verdict && attempt < SBS_ATTEMPTS; attempt++)
		verdict = sb202_challenge(&gauge->bus, key, &answer);
	memzero_explicit(&answer, sizeof(answer));
	key_put(key);

	return !verdict && !sbs_gauge_answers(gauge) ? -ENODEV : verdict;
}

/*
 * Only the watch calls this. A kernel worker searches root's keyrings, whereas
 * a process that happened to notice the pack would search its own.
 */
void sbs_gauge_sb202_authenticate_if_due(struct sbs_gauge *gauge)
{
	struct sb202_state *state = &gauge->sb202;
	int verdict;

	if (!state->challenge_due)
		return;

	verdict = gauge->present ? sb202_authenticate(gauge) : -ENODEV;
	if (!verdict && state->verdict)
		dev_warn_ratelimited(gauge->dev, "the pack has failed authentication\n");
	if (verdict == -EKEYREJECTED && state->verdict != verdict)
		dev_err_ratelimited(gauge->dev, "the key must have 16 or 32 bytes\n");

	state->verdict = verdict;
	state->challenge_due = false;
}

static ssize_t authenticate_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	if (!sysfs_streq(buf, "1"))
		return -EINVAL;

	scoped_guard(mutex, &gauge->lock) {
		if (!gauge->watching)
			return -ENODEV;
		gauge->sb202.challenge_due = true;
		sbs_gauge_wake(gauge, 0);
	}
	flush_work(&gauge->watch.work);

	/* A watch that has stopped has not asked, so the verdict is an old one. */
	guard(mutex)(&gauge->lock);
	if (gauge->suspended || !gauge->watching)
		return -EBUSY;

	return gauge->sb202.verdict < 0 ? gauge->sb202.verdict : count;
}
static DEVICE_ATTR_WO(authenticate);

static ssize_t authentication_result_show(struct device *dev, struct device_attribute *attr,
					  char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int authentic;

	guard(sbs_snapshot)(gauge);
	if (sbs_gauge_property(gauge, POWER_SUPPLY_PROP_AUTHENTIC, &authentic))
		return sysfs_emit(buf, "unknown\n");

	return sysfs_emit(buf, "%s\n", authentic ? "pass" : "fail");
}
static DEVICE_ATTR_RO(authentication_result);

static struct attribute *sb202_auth_attrs[] = {
	&dev_attr_authenticate.attr,
	&dev_attr_authentication_result.attr,
	NULL
};

const struct attribute_group sbs_gauge_sb202_auth_group = {
	.attrs = sb202_auth_attrs,
};
