// SPDX-License-Identifier: GPL-2.0-only
/* The SB202's challenge and response, and the ways in which a fake gets it wrong. */
#include <crypto/sha2.h>
#include <linux/string.h>

#include "compat/hex.h"
#include "compat/aes.h"
#include "auth.h"

/* The first byte of a block, in either direction. */
enum { AUTH_NEW = 0x01, AUTH_RUNNING = 0x02, AUTH_FINISHED = 0x04, AUTH_ERROR = 0x08 };

enum { ANSWER_GOOD, ANSWER_WRONG, ANSWER_REPLAY, ANSWER_ERROR, ANSWER_BUSY };
static const char * const answer_names[] = { "good", "wrong", "replay", "error", "busy" };

/* RFC 2104, on the bare hash: the board's lock is held, so nothing may sleep. */
static void respond_hmac(const u8 *key, const u8 *challenge, u8 *response)
{
	static const u8 pads[] = { 0x36, 0x5c };
	u8 text[SHA256_BLOCK_SIZE + SHA256_DIGEST_SIZE];
	u8 digest[SHA256_DIGEST_SIZE];

	static_assert(SB202_BLOCK_SIZE == SHA256_DIGEST_SIZE);
	memcpy(digest, challenge, sizeof(digest));
	for (int pass = 0; pass < ARRAY_SIZE(pads); pass++) {
		memset(text, pads[pass], SHA256_BLOCK_SIZE);
		for (int i = 0; i < SB202_BLOCK_SIZE; i++)
			text[i] ^= key[i];
		memcpy(text + SHA256_BLOCK_SIZE, digest, sizeof(digest));
		sha256(text, sizeof(text), digest);
	}
	memcpy(response, digest, SB202_BLOCK_SIZE - 1);
}

static void respond_aes(const u8 *key, const u8 *challenge, u8 *response)
{
	struct aes_enckey schedule;

	aes_prepareenckey(&schedule, key, AES_KEYSIZE_128);
	aes_encrypt(&schedule, response, challenge + 1);
}

static const char * const cipher_names[] = { "hmac-sha256", "aes-128", NULL };

/* In the order of the names. A response is as long as the random part of a challenge. */
static const struct cipher {
	const char *default_key;
	unsigned int response_size;
	void (*respond)(const u8 *key, const u8 *challenge, u8 *response);
} ciphers[] = {
	{ "This is a long key for HMAC-SHA2", SB202_BLOCK_SIZE - 1, respond_hmac },
	{ "You cannot pass!", AES_BLOCK_SIZE, respond_aes },
};

static size_t key_size(const struct sim_sb202_auth *auth)
{
	return strlen(ciphers[auth->cipher].default_key);
}

void sim_sb202_auth_reset(struct sim_sb202_auth *auth)
{
	*auth = (struct sim_sb202_auth) {
		.cipher = auth->cipher,
		.challenges = auth->challenges,
		.time_ms = 250,
	};
	memcpy(auth->key, ciphers[auth->cipher].default_key, key_size(auth));
}

void sim_sb202_auth_fail(struct sim_sb202_auth *auth)
{
	memset(auth->reply, 0, sizeof(auth->reply));
	auth->reply[0] = AUTH_ERROR;
	auth->done = 0;
}

void sim_sb202_auth_challenge(struct cellmon_sim *sim, struct sim_sb202_auth *auth,
			      const u8 *block, unsigned int length)
{
	const struct cipher *cipher = &ciphers[auth->cipher];
	unsigned int used = 1 + cipher->response_size;

	if (length < used || block[0] != AUTH_NEW) {
		sim_violation(sim, "a challenge is 0x01 and %u random bytes",
			      cipher->response_size);
		sim_sb202_auth_fail(auth);
		return;
	}
	if (auth->reply_seen && !memcmp(auth->challenge, block, used))
		sim_violation(sim, "the same challenge twice");

	memcpy(auth->challenge, block, used);
	auth->challenges++;
	auth->reply_seen = false;
	auth->done = ktime_add_ms(sim->now, auth->time_ms);

	/* A replay is the last right reply, so that one stays as it is. */
	auth->right_reply[0] = AUTH_FINISHED;
	if (auth->answer != ANSWER_REPLAY)
		cipher->respond(auth->key, auth->challenge, auth->right_reply + 1);
	memcpy(auth->reply, auth->right_reply, sizeof(auth->reply));

	/* The least that can be wrong, where a short comparison would miss it. */
	if (auth->answer == ANSWER_WRONG)
		auth->reply[cipher->response_size] ^= 1;
	else if (auth->answer == ANSWER_ERROR)
		auth->reply[0] = AUTH_ERROR;
	else if (auth->answer == ANSWER_BUSY)
		auth->done = KTIME_MAX;
}

bool sim_sb202_auth_busy(struct cellmon_sim *sim, const struct sim_sb202_auth *auth)
{
	return ktime_before(sim->now, auth->done);
}

void sim_sb202_auth_reply(struct cellmon_sim *sim, const struct sim_sb202_auth *auth, u8 *block)
{
	if (sim_sb202_auth_busy(sim, auth)) {
		memcpy(block, auth->challenge, SB202_BLOCK_SIZE);
		block[0] = AUTH_RUNNING;
	} else {
		memcpy(block, auth->reply, SB202_BLOCK_SIZE);
	}
}

static int write_key(struct cellmon_sim *sim, void *object, const char *text)
{
	struct sim_sb202_auth *auth = object;
	size_t size = key_size(auth);
	u8 key[SB202_BLOCK_SIZE];

	if (strlen(text) != 2 * size || hex2bin(key, text, size)) {
		dev_err_ratelimited(sim->dev, "auth_key takes %zu hex digits\n", 2 * size);
		return -EINVAL;
	}

	guard(sim)(sim);
	memcpy(auth->key, key, size);
	return 0;
}

static int write_answer(struct cellmon_sim *sim, void *object, const char *text)
{
	int answer = match_string(answer_names, ARRAY_SIZE(answer_names), text);
	struct sim_sb202_auth *auth = object;

	if (answer < 0) {
		dev_err_ratelimited(sim->dev,
				    "auth_answer takes good, wrong, replay, error or busy\n");
		return answer;
	}

	guard(sim)(sim);
	auth->answer = answer;
	/* A pack that had hung for ever comes back. */
	if (answer != ANSWER_BUSY && auth->done == KTIME_MAX)
		sim_sb202_auth_fail(auth);
	return 0;
}

static const struct sim_control auth_controls[] = {
	{ "auth_key", .write = write_key },
	{ "auth_answer", .write = write_answer },
	{ "auth_time_ms", SIM_FIELD_RW(struct sim_sb202_auth, time_ms, 0, 60000) },
	{ "auth_stalls", SIM_FIELD_RW(struct sim_sb202_auth, stalls, 0, 1) },
	{ "auth_challenges", SIM_FIELD(struct sim_sb202_auth, challenges) },
	{ }
};

int sim_sb202_auth_create(struct cellmon_sim *sim, struct sim_sb202_auth *auth)
{
	return sim_option_choice(sim, "auth", cipher_names, &auth->cipher) ?:
	       sim_add_controls(sim, auth_controls, auth);
}
