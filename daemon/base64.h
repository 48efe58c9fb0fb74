/* Bytes as text, in the standard alphabet. */
#pragma once

#include "core/base/text.h"

/* A shortage of memory shows in `out`. */
void base64_append(struct text *out, const void *bytes, size_t size);
/* Replaces `out`. False where it is not base64, or memory is short. */
bool base64_decode(const char *text, size_t length, struct text *out);
