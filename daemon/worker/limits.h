/* [simulation]: what the work on jobs may take from the computer. */
#pragma once

struct worker_limits {
    int memory_mb; /* of all workers together; 0 for a share of what the computer has */
    double time_s; /* of one piece of work, without the time that it waits for a processor */
};
