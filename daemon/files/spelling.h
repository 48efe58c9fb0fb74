/* Help for a word that was mistyped. */
#pragma once

#include "core/base/text.h"

/* The known word that was probably meant, or NULL. `known` ends in NULL. */
const char *spelling_nearest(const char *word, const char *const *known);

/* Appends "did you mean 'x'?", or the whole list where no word is near. `known` ends in NULL. */
bool spelling_hint(const char *word, const char *const *known, struct text *out);
