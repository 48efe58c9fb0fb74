/* The finished parts, as pictures held within the page. */
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/base64.h"
#include "daemon/report/html/sections.h"
#include "daemon/report/parts.h"
#include "daemon/report/picture/picture.h"
#include "daemon/report/sides.h"

enum {
    MOST_PARTS_SHOWN = 12,
    MOST_SIDES_SHOWN = 6,
    PLAIN_WORK_OFFSETS = 6 /* G54 to G59 */
};

struct named_view {
    const char *name;
    struct view view;
};

static const struct named_view VIEWS[] = {
    {"From the front", {25, 38, 1600, 1000}},
    {"From behind", {205, 38, 900, 600}},
    {"From above", {0, 90, 900, 600}},
};
static const struct named_view VIEW_AMONG_SEVERAL = {"From the front", {25, 38, 900, 600}};

static void append_axes(struct text *out, const struct view *view)
{
    text_appendf(out, "<svg class=axes viewBox='-32 -32 64 64' aria-hidden=true>");
    for (int axis = 0; axis < 3; axis++) {
        struct vec3 tip = view_project(view, (struct vec3){axis == 0, axis == 1, axis == 2});
        double length = hypot(tip.x, tip.y);
        if (length > 0.1) {
            double label_scale = 18 + 8 / length;
            text_appendf(out, "<path d='M0 0L%.1f %.1f'/><text x='%.1f' y='%.1f'>%c</text>", 18 * tip.x, -18 * tip.y,
                         label_scale * tip.x, 4 - label_scale * tip.y, 'X' + axis);
        }
    }
    text_appendf(out, "</svg>");
}

static void append_figure(struct text *out, const struct relief *relief, const struct named_view *view, bool is_wide)
{
    struct picture picture;
    struct text png = {0};
    out->failed |= !(picture_draw(&picture, relief, &view->view) && picture_append_png(&picture, &png));
    text_appendf(out, "<figure%s><img alt='The finished part. %s' width=%d height=%d src='data:image/png;base64,",
                 is_wide ? " class=wide" : "", view->name, picture.width, picture.height);
    base64_append(out, png.bytes, png.size);
    text_appendf(out, "'><figcaption>");
    append_axes(out, &view->view);
    text_appendf(out, "%s</figcaption></figure>\n", view->name);
    text_free(&png);
    free(picture.pixels);
}

/* Drawn, since a printer leaves backgrounds out. */
static void append_scale(struct text *out, const struct relief *relief, double bottom_mm)
{
    if (relief->highest_mm - relief->lowest_mm < 0.01) {
        return;
    }
    text_appendf(out,
                 "<p class=scale>Z%.2f<svg aria-hidden=true><rect width='100%%' height='100%%' fill='url(#depth)'/>"
                 "</svg>Z%.2f</p>\n",
                 round(100 * (bottom_mm + relief->highest_mm)) / 100 + 0.0,
                 round(100 * (bottom_mm + relief->lowest_mm)) / 100 + 0.0);
}

static void append_gradient(struct text *out)
{
    text_appendf(out, "<svg class=definitions aria-hidden=true><linearGradient id=depth>");
    for (int i = 0; i < PICTURE_TINTS; i++) {
        const uint8_t *tint = picture_tints[i];
        text_appendf(out, "<stop offset='%.2f' stop-color='#%02x%02x%02x'/>", i / (PICTURE_TINTS - 1.0), tint[0],
                     tint[1], tint[2]);
    }
    text_appendf(out, "</linearGradient></svg>\n");
}

static void tell_progress(const struct report_page *page, double share)
{
    if (page->progress) {
        (void)page->progress->report(page->progress->context, share);
    }
}

static void append_views(struct text *out, const struct report_page *page, const struct relief *relief)
{
    const size_t count = ARRAY_LENGTH(VIEWS);
    for (size_t i = 0; i < count; i++) {
        tell_progress(page, (double)(i + 1) / (double)(count + 1));
        append_figure(out, relief, &VIEWS[i], i == 0);
    }
}

static void append_part(struct text *out, const struct report_page *page, const struct zmap *stock, bool is_alone)
{
    struct relief relief;
    if (!relief_make(&relief, stock)) {
        out->failed = true;
    } else if (relief.highest_mm == 0) {
        text_appendf(out, "<p class='warning wide'>Next to nothing is left of the stock.</p>\n");
    } else if (is_alone) {
        append_views(out, page, &relief);
    } else {
        append_figure(out, &relief, &VIEW_AMONG_SEVERAL, false);
    }
    if (!out->failed && relief.highest_mm > 0) {
        append_scale(out, &relief, stock->low_mm.z);
    }
    relief_free(&relief);
}

static void append_several(struct text *out, const struct report_page *page, const struct part_list *list)
{
    size_t count = list->count < MOST_PARTS_SHOWN ? list->count : MOST_PARTS_SHOWN;
    for (size_t i = 0; i < count; i++) {
        int offset = list->parts[i].work_offset;
        tell_progress(page, (double)i / (double)count);
        text_appendf(out, offset < PLAIN_WORK_OFFSETS ? "<div><h3>G%d</h3>" : "<div><h3>G54.1 P%d</h3>",
                     offset < PLAIN_WORK_OFFSETS ? 54 + offset : offset - PLAIN_WORK_OFFSETS + 1);
        append_part(out, page, list->parts[i].stock, false);
        text_appendf(out, "</div>\n");
    }
    if (count < list->count) {
        text_appendf(out, "<p class='note wide'>%zu more are not shown; --stl writes them all.</p>\n",
                     list->count - count);
    }
}

static void append_side(struct text *out, const struct report_page *page, struct solid *solid, const struct side *side)
{
    struct zmap *seen = solid_seen_from_above(solid, &side->placement);
    out->failed |= !seen;
    if (seen) {
        text_appendf(out, "<div><h3>");
        sides_append_name(out, side);
        text_appendf(out, "</h3>");
        append_part(out, page, seen, false);
        text_appendf(out, "</div>\n");
    }
    zmap_free(seen);
}

/* A picture is made from heights, so it shows only what one side's tools can reach. */
static void append_sides(struct text *out, const struct report_page *page, const struct finished_part *part)
{
    const struct report *report = page_last(page);
    size_t count = 0;
    for (size_t i = 0; i < report->side_count; i++) {
        if (report->sides[i].line > 0 && count++ < MOST_SIDES_SHOWN) {
            tell_progress(page, (double)i / (double)report->side_count);
            append_side(out, page, part->solid, &report->sides[i].side);
        }
    }
    if (count == 0) {
        append_part(out, page, part->stock, true);
    }
    text_appendf(out,
                 "<p class='note wide'>Each picture shows only what can be seen from the spindle, and looks solid "
                 "under that. %s--stl writes the whole part.</p>\n",
                 count > MOST_SIDES_SHOWN ? "More sides are not shown. " : "");
}

void html_append_parts(struct text *out, const struct report_page *page)
{
    struct part_list list;
    out->failed |= !part_list_make(&list, page_last(page), &page->job->setup);
    text_appendf(out, "<section id=part><h2>The finished part%s</h2>\n", list.count > 1 ? "s" : "");
    append_gradient(out);
    text_appendf(out, "<div class=views>\n");
    if (!out->failed && list.count == 1 && list.parts[0].solid) {
        append_sides(out, page, &list.parts[0]);
    } else if (!out->failed && list.count == 1) {
        append_part(out, page, list.parts[0].stock, true);
    } else if (!out->failed) {
        append_several(out, page, &list);
    }
    text_appendf(out, "</div></section>\n");
    part_list_free(&list);
}
