// SPDX-License-Identifier: GPL-2.0-only
/*
 * Open-circuit voltage against state of charge. The curves have the shape of
 * their chemistry and are not those of any particular cell.
 */
#include <linux/math64.h>

#include "sim/framework.h"

#define POINT(per_mille, mv) { (per_mille) * 1000, (mv) * 1000 }

static const struct sim_ocv_point nmc_curve[] = {
	POINT(-50, 0), POINT(-15, 2500), POINT(0, 3000), POINT(10, 3150), POINT(25, 3290),
	POINT(50, 3400), POINT(75, 3445), POINT(100, 3470), POINT(150, 3515), POINT(200, 3555),
	POINT(250, 3587), POINT(300, 3612), POINT(350, 3634), POINT(400, 3655), POINT(450, 3678),
	POINT(500, 3705), POINT(550, 3740), POINT(600, 3785), POINT(650, 3833), POINT(700, 3880),
	POINT(750, 3926), POINT(800, 3973), POINT(850, 4023), POINT(900, 4076), POINT(950, 4133),
	POINT(1000, 4200), POINT(1050, 4400), POINT(1100, 5000),
};

static const struct sim_ocv_point lfp_curve[] = {
	POINT(-50, 0), POINT(-10, 2000), POINT(0, 2500), POINT(10, 2780), POINT(25, 2970),
	POINT(50, 3110), POINT(75, 3180), POINT(100, 3205), POINT(150, 3222), POINT(200, 3245),
	POINT(250, 3262), POINT(300, 3277), POINT(350, 3285), POINT(400, 3287), POINT(500, 3290),
	POINT(600, 3294), POINT(650, 3303), POINT(700, 3322), POINT(750, 3328), POINT(800, 3330),
	POINT(900, 3333), POINT(950, 3337), POINT(980, 3360), POINT(990, 3420), POINT(1000, 3600),
	POINT(1010, 4000), POINT(1100, 5000),
};

const struct sim_chemistry sim_nmc = { nmc_curve, ARRAY_SIZE(nmc_curve), 3700000, 1000 };
const struct sim_chemistry sim_lfp = { lfp_curve, ARRAY_SIZE(lfp_curve), 3290000, 30 };

static int between_points(int x, int x0, int x1, int y0, int y1)
{
	return y0 + div_s64((s64)(clamp(x, x0, x1) - x0) * (y1 - y0), x1 - x0);
}

int sim_chemistry_uv(const struct sim_chemistry *chemistry, int soc_ppm)
{
	const struct sim_ocv_point *curve = chemistry->curve;
	unsigned int low = 0, high = chemistry->points - 1;

	/* Every reading of a cell that moves comes through here, so bisect. */
	while (high - low > 1) {
		unsigned int middle = (low + high) / 2;

		if (curve[middle].soc_ppm > soc_ppm)
			high = middle;
		else
			low = middle;
	}

	return between_points(soc_ppm, curve[low].soc_ppm, curve[high].soc_ppm,
			      curve[low].uv, curve[high].uv);
}

int sim_chemistry_soc(const struct sim_chemistry *chemistry, int uv)
{
	const struct sim_ocv_point *point = chemistry->curve;

	while (point < &chemistry->curve[chemistry->points - 2] && point[1].uv < uv)
		point++;

	return between_points(uv, point[0].uv, point[1].uv, point[0].soc_ppm, point[1].soc_ppm);
}
