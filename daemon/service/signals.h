/* The signals that end the daemon or have it reload, which only its main thread takes. */
#pragma once

enum wish {
    WISH_NONE,
    WISH_RELOAD,
    WISH_END
};

/* Call it before the process starts any thread. */
void signals_block(void);
/* Any number of SIGHUPs since the last call are one wish, and the end goes before them. */
enum wish signals_wait(double timeout_s);
