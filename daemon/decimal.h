/* Numbers as text, several times as fast as printf, which counts in a night of millions. */
#pragma once

#include "core/base/text.h"

/* Leaves off zeros at the end, and appends nothing for NaN or for more than 18 digits. `decimals` is at most 6. */
void decimal_append(struct text *out, double number, int decimals);
