/* Each number is a code and what the code calls for, little-endian. */
#include "core/watch/packer.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    CODE_DOUBLE,
    CODE_FLOAT,
    CODE_SHORT, /* a whole number of 16 bits */
    CODE_NAN,
    CODE_ZEROS, /* one zero; each higher code stands for one more */
    MOST_ZEROS = 256 - CODE_ZEROS
};

static void put(struct packer *packer, unsigned code, uint64_t bits, size_t size)
{
    unsigned char bytes[1 + sizeof bits] = {(unsigned char)code};
    for (size_t i = 0; i < size; i++)
        bytes[1 + i] = (unsigned char)(bits >> 8 * i);
    text_append(packer->out, bytes, 1 + size);
}

static void put_zeros(struct packer *packer)
{
    if (packer->zero_count > 0)
        put(packer, CODE_ZEROS + packer->zero_count - 1, 0, 0);
    packer->zero_count = 0;
}

static void put_number(struct packer *packer, double value)
{
    if (value == 0) {
        if (++packer->zero_count == MOST_ZEROS)
            put_zeros(packer);
        return;
    }
    put_zeros(packer);
    if (isnan(value)) {
        put(packer, CODE_NAN, 0, 0);
    } else if (fabs(value) <= INT16_MAX && (int16_t)value == value) {
        put(packer, CODE_SHORT, (uint16_t)(int16_t)value, sizeof(int16_t));
    } else if (fabs(value) <= FLT_MAX && (float)value == value) {
        uint32_t bits;
        memcpy(&bits, &(float){(float)value}, sizeof bits);
        put(packer, CODE_FLOAT, bits, sizeof bits);
    } else {
        uint64_t bits;
        memcpy(&bits, &value, sizeof bits);
        put(packer, CODE_DOUBLE, bits, sizeof bits);
    }
}

static uint64_t take(struct packer *packer, size_t size)
{
    packer->failed |= (size_t)(packer->end - packer->at) < size;
    uint64_t bits = 0;
    for (size_t i = 0; i < size && !packer->failed; i++)
        bits |= (uint64_t)*packer->at++ << 8 * i;
    return bits;
}

static double take_number(struct packer *packer)
{
    if (packer->zero_count > 0) {
        packer->zero_count--;
        return 0;
    }
    unsigned code = (unsigned)take(packer, 1);
    double wide;
    float narrow;
    switch (code) {
    case CODE_DOUBLE:
        memcpy(&wide, &(uint64_t){take(packer, sizeof wide)}, sizeof wide);
        return wide;
    case CODE_FLOAT:
        memcpy(&narrow, &(uint32_t){(uint32_t)take(packer, sizeof narrow)}, sizeof narrow);
        return narrow;
    case CODE_SHORT:
        return (int16_t)take(packer, sizeof(int16_t));
    case CODE_NAN:
        return NAN;
    default:
        packer->zero_count = code - CODE_ZEROS;
        return 0;
    }
}

double pack_number(struct packer *packer, double value)
{
    if (!packer->out)
        return take_number(packer);
    put_number(packer, value);
    return value;
}

int64_t pack_whole(struct packer *packer, int64_t value, int64_t least, int64_t most)
{
    double number = pack_number(packer, (double)value);
    if (packer->out)
        return value;
    packer->failed |= !(number >= (double)least && number <= (double)most);
    return packer->failed ? (least > 0 ? least : 0) : (int64_t)number;
}

uint64_t pack_key(struct packer *packer, uint64_t value)
{
    uint64_t high = (uint64_t)pack_whole(packer, (int64_t)(value >> 32), 0, UINT32_MAX);
    return high << 32 | (uint64_t)pack_whole(packer, (int64_t)(value & UINT32_MAX), 0, UINT32_MAX);
}

void pack_doubles(struct packer *packer, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = pack_number(packer, values[i]);
}

void pack_floats(struct packer *packer, float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = (float)pack_number(packer, values[i]);
}

void pack_each_number(struct packer *packer, double *const *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        *values[i] = pack_number(packer, *values[i]);
}

void pack_each_flag(struct packer *packer, bool *const *flags, size_t count)
{
    for (size_t i = 0; i < count; i++)
        *flags[i] = pack_number(packer, *flags[i]) != 0;
}

bool packer_finish(struct packer *packer)
{
    if (!packer->out)
        return !packer->failed && packer->at == packer->end && packer->zero_count == 0;
    put_zeros(packer);
    return !packer->out->failed;
}
