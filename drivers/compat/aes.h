/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_AES_H
#define CELLMON_COMPAT_AES_H

#include <crypto/aes.h>
#include <linux/version.h>

/* From 7.0 on, aes_encrypt() takes a key that is expanded for encryption alone. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(7, 0, 0)
#define aes_enckey crypto_aes_ctx
#define aes_prepareenckey aes_expandkey
#endif

#endif
