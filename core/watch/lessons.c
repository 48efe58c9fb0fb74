#include "core/watch/lessons.h"

#include <string.h>

void lessons_add(struct lessons *lessons, const struct lesson *sample, double lesson_s)
{
    struct lesson *sums = &lessons->sums;
    sums->terms.shear_kw += sample->terms.shear_kw * sample->seconds;
    sums->terms.edge_kw += sample->terms.edge_kw * sample->seconds;
    sums->cutting_pct += sample->cutting_pct * sample->seconds;
    sums->doubt_pct += sample->doubt_pct * sample->seconds;
    sums->entry_share += sample->entry_share * sample->seconds;
    sums->coarse |= sample->coarse;
    sums->seconds += sample->seconds;
    if (sums->seconds < lesson_s || lessons->held_count > LESSONS_HELD)
        return;
    lessons->held[lessons->held_count++] = (struct lesson){
        .terms = {sums->terms.shear_kw / sums->seconds, sums->terms.edge_kw / sums->seconds},
        .cutting_pct = sums->cutting_pct / sums->seconds,
        .doubt_pct = sums->doubt_pct / sums->seconds,
        .seconds = sums->seconds,
        .entry_share = sums->entry_share / sums->seconds,
        .feed_ratio = sample->feed_ratio,
        .scatter = sample->scatter,
        .coarse = sums->coarse,
    };
    *sums = (struct lesson){0};
}

bool lessons_take(struct lessons *lessons, int held_back, struct lesson *lesson)
{
    if (lessons->held_count <= held_back)
        return false;
    *lesson = lessons->held[0];
    memmove(&lessons->held[0], &lessons->held[1], (size_t)--lessons->held_count * sizeof lessons->held[0]);
    return true;
}

void lessons_discard(struct lessons *lessons)
{
    lessons->sums = (struct lesson){0};
    lessons->held_count = 0;
}
