/* Puts the AMPL solver library at the service of the Go tests.
 *
 *   asl evaluate STUB   prints the functions and their derivatives at the start
 *   asl values STUB     prints the objective alone
 *   asl binary STUB TO  writes the problem again as TO.nl, in the binary form
 *   asl answer STUB     writes STUB.sol, with x[j] = j + 0.5 and y[i] = -i - 0.25
 *   asl solution STUB   prints what it reads in STUB.sol
 */
#include <string.h>

#include "getstub.h"

/* Each line is a kind, two indices and a value. The Hessian is that of
 * f + sum of c[i]/(i + 2), and the objective comes after the constraints. */
static void evaluate(ASL *asl, FILE *nl) {
	want_xpi0 = 1;
	pfgh_read(nl, ASL_findgroups);
	real *c = M1alloc((n_con + 1) * sizeof(real)), *y = M1alloc((n_con + 1) * sizeof(real));
	real *g = M1alloc(n_var * sizeof(real)), *jacobian = M1alloc((nzc + 1) * sizeof(real));
	real weight = 1;
	int entries = sphsetup(-1, 1, n_con > 0, 1);
	real *hessian = M1alloc((entries + 1) * sizeof(real));

	printf("value %d 0 %.17g\n", n_con, objval(0, X0, NULL));
	objgrd(0, X0, g, NULL);
	for (int j = 0; j < n_var; j++)
		printf("slope %d %d %.17g\n", n_con, j, g[j]);
	conval(X0, c, NULL);
	jacval(X0, jacobian, NULL);
	for (int i = 0; i < n_con; i++) {
		y[i] = 1.0 / (i + 2);
		printf("above %d 0 %.17g\nbelow %d 0 %.17g\n", i, c[i] - LUrhs[2 * i], i, LUrhs[2 * i + 1] - c[i]);
		for (cgrad *e = Cgrad[i]; e; e = e->next)
			printf("slope %d %d %.17g\n", i, e->varno, jacobian[e->goff]);
	}
	sphes(hessian, -1, &weight, n_con > 0 ? y : NULL);
	for (int j = 0; j < n_var; j++)
		for (int k = sputinfo->hcolstarts[j]; k < sputinfo->hcolstarts[j + 1]; k++)
			printf("curve %d %d %.17g\n", j, (int)sputinfo->hrownos[k], hessian[k]);
}

/* The reader for second derivatives crashes on round and trunc, and this one does not. */
static void values(ASL *asl, FILE *nl) {
	want_xpi0 = 1;
	want_derivs = 0;
	fg_read(nl, 0);
	printf("%.17g", objval(0, X0, NULL));
}

static void answer(ASL *asl, FILE *nl) {
	fg_read(nl, 0);
	real *x = M1alloc(n_var * sizeof(real)), *y = M1alloc((n_con + 1) * sizeof(real));
	for (int j = 0; j < n_var; j++)
		x[j] = j + 0.5;
	for (int i = 0; i < n_con; i++)
		y[i] = -i - 0.25;
	amplflag = 1;
	solve_result_num = 403;
	write_sol("first line\n\nsecond line", x, y, NULL);
}

static void solution(ASL *asl, FILE *nl) {
	real *x, *y;
	fg_read(nl, 0);
	if (!read_soln(&x, &y) || !x || !y)
		exit(1);
	printf("%d", solve_result_num);
	for (int j = 0; j < n_var; j++)
		printf(" %.17g", x[j]);
	for (int i = 0; i < n_con; i++)
		printf(" %.17g", y[i]);
}

int main(int argc, char **argv) {
	if (argc < 3)
		return 2;
	ASL *asl = ASL_alloc(strcmp(argv[1], "evaluate") ? ASL_read_fg : ASL_read_pfgh);
	FILE *nl = jac0dim(argv[2], (fint)strlen(argv[2]));
	if (!strcmp(argv[1], "evaluate"))
		evaluate(asl, nl);
	else if (!strcmp(argv[1], "values"))
		values(asl, nl);
	else if (!strcmp(argv[1], "answer"))
		answer(asl, nl);
	else if (!strcmp(argv[1], "solution"))
		solution(asl, nl);
	else
		return argc < 4 || fg_wread(nl, 0) || fg_write(argv[3], NULL, ASL_write_binary);
	return 0;
}
