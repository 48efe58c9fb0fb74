#include "daemon/decimal.h"

#include <math.h>
#include <stdint.h>

void decimal_append(struct text *out, double number, int decimals)
{
    for (int i = 0; i < decimals; i++)
        number *= 10;
    if (!(fabs(number) < 0x1p62))
        return;
    char digits[sizeof "-4611686018427387904."];
    char *at = digits + sizeof digits;
    uint64_t rest = (uint64_t)llround(fabs(number));
    for (; decimals > 0 && rest % 10 == 0; decimals--)
        rest /= 10;
    for (int place = 0; rest > 0 || place <= decimals; place++, rest /= 10) {
        if (place > 0 && place == decimals)
            *--at = '.';
        *--at = (char)('0' + rest % 10);
    }
    if (number < 0)
        *--at = '-';
    text_append(out, at, (size_t)(digits + sizeof digits - at));
}
