/* Rows of numbers as bytes, without loss. One function names a structure's fields in order and serves for both
 * directions, so that writing and reading cannot drift apart. */
#pragma once

#include <stdint.h>

#include "core/base/array.h"
#include "core/base/text.h"

/* Set `out` to write, or `at` and `end` to read, and start the rest from 0. */
struct packer {
    struct text *out;
    const unsigned char *at;
    const unsigned char *end;
    unsigned zero_count; /* still to be written, or to be handed out */
    bool failed;         /* what was read is cut short or out of range; all further numbers are 0 */
};

/* These write the value and return it, or return the one that is read. */
double pack_number(struct packer *packer, double value);
int64_t pack_whole(struct packer *packer, int64_t value, int64_t least, int64_t most);
uint64_t pack_key(struct packer *packer, uint64_t value);

void pack_doubles(struct packer *packer, double *values, size_t count);
void pack_floats(struct packer *packer, float *values, size_t count);
void pack_each_number(struct packer *packer, double *const *values, size_t count);
void pack_each_flag(struct packer *packer, bool *const *flags, size_t count);
/* False where memory was short, or where what was read is damaged or does not end here. */
bool packer_finish(struct packer *packer);

/* The most that any count may be, and still be exact as a double. */
#define PACK_MOST (INT64_C(1) << 53)

#define PACK_NUMBERS(packer, ...)                                                                                      \
    pack_each_number(packer, (double *const[]){__VA_ARGS__}, ARRAY_LENGTH(((double *const[]){__VA_ARGS__})))
#define PACK_FLAGS(packer, ...)                                                                                        \
    pack_each_flag(packer, (bool *const[]){__VA_ARGS__}, ARRAY_LENGTH(((bool *const[]){__VA_ARGS__})))
#define PACK_WHOLE(packer, field, least, most)                                                                         \
    ((field) = (__typeof__(field))pack_whole(packer, (int64_t)(field), least, most))
#define PACK_INT(packer, field) PACK_WHOLE(packer, field, INT32_MIN, INT32_MAX)
