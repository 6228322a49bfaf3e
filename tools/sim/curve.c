// SPDX-License-Identifier: GPL-2.0
#include "sim/curve.h"

struct curves {
	struct lru_curve *lru;
	struct ws_curve *ws;
};

static void feed(void *context, const struct pages *pages, const u32 *refs, size_t count)
{
	const struct curves *curves = context;

	if (curves->lru)
		lru_curve_add(curves->lru, refs, count, pages->count);
	if (curves->ws)
		ws_curve_add(curves->ws, refs, count, pages->count);
}

int curves_read(struct trace *trace, struct lru_curve *lru, struct ws_curve *ws,
		const struct replay_options *options)
{
	struct replay_options own = options ? *options : (struct replay_options){ 0 };
	struct curves curves = { lru, ws };
	int err;

	own.observe = feed;
	own.observer = &curves;
	err = replay(trace, NULL, 0, &own);
	if (lru)
		lru_curve_finish(lru);
	if (ws)
		ws_curve_finish(ws);
	return err;
}
