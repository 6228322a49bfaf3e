// SPDX-License-Identifier: GPL-2.0
/*
 * A table with an entry for each item would be a working set of its own, beside the one that
 * the workload is meant to have. So ranks are grouped in bands that widen geometrically. An
 * alias table picks a band as if all its ranks weighed as much as the first, and the excess is
 * then rejected. Bands are so narrow that few draws need pow() to decide.
 */
#include <math.h>

#include "workload/zipf.h"

#define BAND_GROWTH	32	/* a band is 1/32 as wide as its first rank is high */
#define MAX_BANDS	768	/* 2^31 ranks need about 630 */

struct band {
	u32 first_rank;
	u32 ranks;
	u32 alias;	/* the band to take instead, */
	u32 keep;	/* unless 32 random bits are below this */
	u32 accept;	/* 32 random bits below this accept any rank of the band */
};

struct zipf {
	double alpha;
	u32 count;
	struct band bands[MAX_BANDS];
};

static u32 to_fixed_point(double chance)
{
	return (u32)fmin(chance * 0x1p32, 0x1p32 - 1);
}

/* Walker's method. @load is each band's probability times the number of bands. */
static void pair_bands(struct zipf *zipf, double *load)
{
	u32 light[MAX_BANDS], heavy[MAX_BANDS], lights = 0, heavies = 0;

	for (u32 i = 0; i < zipf->count; i++) {
		zipf->bands[i].alias = i;
		if (load[i] < 1)
			light[lights++] = i;
		else
			heavy[heavies++] = i;
	}
	while (lights && heavies) {
		u32 taker = light[--lights], giver = heavy[heavies - 1];

		zipf->bands[taker].alias = giver;
		zipf->bands[taker].keep = to_fixed_point(load[taker]);
		load[giver] -= 1 - load[taker];
		if (load[giver] < 1)
			light[lights++] = heavy[--heavies];
	}
}

struct zipf *zipf_create(u64 items, double alpha)
{
	struct zipf *zipf = xcalloc(1, sizeof(*zipf));
	double load[MAX_BANDS] = {}, total = 0;

	zipf->alpha = alpha;
	for (u64 rank = 1; rank <= items; zipf->count++) {
		struct band *band = &zipf->bands[zipf->count];

		band->first_rank = rank;
		band->ranks = min_u64(max_u64(rank / BAND_GROWTH, 1), items + 1 - rank);
		rank += band->ranks;
		band->accept = to_fixed_point(pow(band->first_rank / (double)(rank - 1), alpha));
		load[zipf->count] = band->ranks * pow(band->first_rank, -alpha);
		total += load[zipf->count];
	}
	for (u32 i = 0; i < zipf->count; i++)
		load[i] *= zipf->count / total;
	pair_bands(zipf, load);
	return zipf;
}

u64 zipf_draw(const struct zipf *zipf, struct rng *rng)
{
	for (;;) {
		u64 pick = rng_next(rng), place = rng_next(rng), rank;
		u64 column = (pick >> 32) * zipf->count >> 32;
		const struct band *band = &zipf->bands[column];

		band = &zipf->bands[(u32)pick < band->keep ? column : band->alias];
		rank = band->first_rank + ((place >> 32) * band->ranks >> 32);
		if (likely((u32)place < band->accept) ||
		    (u32)place * 0x1p-32 < pow(band->first_rank / (double)rank, zipf->alpha))
			return rank - 1;
	}
}
