/* Reads the configuration of a running daemon again. An editor or a copy may still be writing it, and a file that is
 * cut short can be valid. */
#pragma once

#include "daemon/config/config.h"

/* The text that a configuration was read from. Empty where that cannot be read a second time. */
struct text config_text_of(const struct config *config);

/* NULL after an error, also for a configuration that cannot take the place of `present` without a restart. `text` gets
 * the new file's text, which the caller frees in any case. */
struct config *config_reread(const struct config *present, const struct text *present_text, struct text *text,
                             struct diagnostics *diagnostics);

/* The line of a key of [daemon] in that text, or 0. */
long config_line_of(const struct text *text, const char *key);
