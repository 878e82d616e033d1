/* The p-curvature at one point, from the derivatives there of the formal solutions.
 *
 * Let the operator be sum a[k][j] (x - point)^j D^k, and u[n] the remainder of D^n at the point. Then D^n times the
 * operator gives sum a[k][j] n (n - 1) ... (n - j + 1) u[n - j + k] = 0, and for n < p only j < p matters.
 */

/* Replace the row of polynomials by its first p Taylor coefficients at the point. */
static void expand_at(Work *work, Matrix *a, word point)
{
    count size = a->columns, p = work->m.p;
    for (count j = a->length - 1; j >= p; j--) /* (x - point)^p = x^p - point */
        work->path->axpy(a->words + (j - p) * size, a->words + j * size, size, point, &work->m);
    a->length = MIN(a->length, p);
    for (count done = 0; point && done < a->length && spend(work, 2 * a->length * size) == 0; done++)
        for (count j = a->length - 2; j >= done; j--)
            work->path->axpy(a->words + j * size, a->words + (j + 1) * size, size, point, &work->m);
}

/* Return u[n][i] at i * (p + order) + n, for n < p + order. The leading coefficient must not vanish at the point. */
static word *remainders(Work *work, Matrix a)
{
    const Modulus *m = &work->m;
    count order = a.columns - 1, p = m->p, length = p + order;
    word *u = zeros(work, order, length), *weights = zeros(work, length, 1);
    word unit = neg(inverse(a.words[order], p), p);
    for (count i = 0; !work->failed && i < order; i++)
        u[i * length + i] = 1;
    for (count n = 0; !work->failed && n < p; n++) {
        count reach = MIN(n, a.length - 1);
        word falling = unit;
        memset(weights + n - reach, 0, (reach + order + 1) * sizeof(word));
        for (count j = 0; j <= reach; falling = mul(falling, n - j++, m))
            work->path->axpy(weights + n - j, a.words + j * a.columns, a.columns, falling, m);
        for (word *column = u + n; column < u + order * length; column += length)
            column[order] = work->path->dot(weights + n - reach, column - reach, reach + order, m);
        spend(work, 4 * a.columns * (reach + order));
    }
    free(weights);
    return u;
}
