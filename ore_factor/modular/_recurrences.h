/* Series solutions of sum T_i(t) theta^i, term by term, and their derivatives.
 *
 * Term n needs the sum over i and j > 0 of T_i[j] (theta^i y)[n - j]. For short T_i that is one dot product. For long
 * ones it is a relaxed product: the dot product covers the current block, and at each multiple n of the block, with
 * lowest bit s, one product of polynomials adds what the s terms before n give to the s terms from n on.
 */
#define BLOCK 128
#define RELAXED_WIDTH 256

/* An exponent, its multiplicity, and the value of its free coefficient. */
typedef struct {
    count n, multiplicity;
    word value;
} Exponent;

typedef struct {
    Matrix table;   /* the row of the T_i */
    word *reversed; /* the same, highest power first */
    count logs, terms, depth, span, kept;
    /* For each power of the logarithm: theta^i y at `kept` of the last terms, with room for 2 span; then what the
     * products have added to the coming terms; then y. */
    word *history, *pending, *y;
    word *taylor, *sums, *now, indicial[BLOCK], inverses[BLOCK];
} Recurrence;

static word *history_end(const Recurrence *r, count l)
{
    return r->history + (l * 2 * r->span + r->kept) * r->table.columns;
}

static void invert_indicial(const Work *work, Recurrence *r, count start)
{
    count n = MIN(BLOCK, r->terms - start);
    Factor points[BLOCK];
    for (count k = 0; k < n; k++)
        points[k] = factor_of(residue(start + k, &work->m), &work->m), r->indicial[k] = 0;
    for (count i = r->table.columns - 1; i >= 0; i--)
        for (count k = 0; k < n; k++)
            r->indicial[k] = add(times(r->indicial[k], points[k], work->m.p), r->table.words[i], work->m.p);
    invert_all(r->inverses, r->indicial, n, &work->m);
}

static int look_ahead(Work *work, Recurrence *r, count n)
{
    count s = MIN(n & -n, r->span), size = r->table.columns;
    Matrix head = r->table;
    head.length = MIN(head.length, 2 * s);
    for (count l = 0; l < r->depth && !work->failed; l++) {
        Matrix product = {NULL}, past = {history_end(r, l) - s * size, size, 1, s};
        word *pending = r->pending + l * r->terms + n;
        if (multiply(work, &product, head, past, 2 * s, s) == 0)
            for (count k = 0; k < MIN(s, r->terms - n); k++)
                pending[k] = add(pending[k], product.words[k], work->m.p);
        free(product.words);
    }
    return work->failed ? -1 : 0;
}

/* From the sums, set `now` to term n. Return whether the exponent is as stated, and the powers of log suffice. */
static int solve_term(const Work *work, Recurrence *r, Exponent exponent, Factor n)
{
    const Modulus *modulus = &work->m;
    count size = r->table.columns, m = exponent.multiplicity;
    word p = modulus->p, *taylor = r->taylor, scale = r->inverses[exponent.n % BLOCK];
    if (m < 0 || m >= size)
        return 0;
    if (m || r->depth > 1) {
        memcpy(taylor, r->table.words, size * sizeof(word));
        for (count l = 0; l < size - 1 && (l <= m || l < m + r->depth); l++)
            for (count i = size - 2; i >= l; i--)
                taylor[i] = add(taylor[i], times(taylor[i + 1], n, p), p);
        for (count l = 0; l < m; l++)
            if (taylor[l])
                return 0;
        scale = m && taylor[m] ? inverse(taylor[m], p) : scale;
    }
    if (!scale)
        return 0;
    memset(r->now, 0, (r->logs + 1) * sizeof(word));
    for (count l = r->depth - 1; l >= 0; l--) {
        word sum = r->sums[l];
        for (count i = 1; m + i < size && l + m + i < r->logs && l + i < r->depth; i++)
            sum = add(sum, mul(taylor[m + i], r->now[l + m + i], modulus), p);
        if (l + m < r->logs)
            r->now[l + m] = mul(sum, p - scale, modulus);
        else if (sum)
            return 0;
    }
    if (m)
        r->now[MIN(m, r->logs) - 1] = exponent.value;
    return 1;
}

static void record_term(const Work *work, Recurrence *r, count n, Factor factor)
{
    count size = r->table.columns;
    word p = work->m.p;
    for (count l = 0; l < r->logs; l++)
        if ((r->y[l * r->terms + n] = r->now[l]))
            r->depth = MAX(r->depth, l + 1);
    for (count l = r->depth - 1; l >= 0; l--) {
        word *to = history_end(r, l), value = r->now[l];
        const word *above = l + 1 < r->depth ? history_end(r, l + 1) : NULL;
        for (count i = 0; i < size; i++) {
            to[i] = value, value = times(value, factor, p);
            if (above)
                value = add(value, above[i], p);
        }
    }
    if (++r->kept < 2 * r->span)
        return;
    r->kept = r->span;
    for (count l = 0; l < r->depth; l++)
        memcpy(history_end(r, l) - r->span * size, history_end(r, l), r->span * size * sizeof(word));
}

/* Given `table`, `logs` and `terms`, make `y`, which the caller frees, and `depth`. The exponents are increasing,
 * and end with one at `terms`. Return whether all went well. */
static int expand(Work *work, Recurrence *r, const Exponent *exponents)
{
    count size = r->table.columns, width = r->table.length, n = 0;
    r->span = power_above(width);
    int relaxed = width > RELAXED_WIDTH && 2 * r->span <= most_points(work);
    r->reversed = zeros(work, width, size), r->history = zeros(work, r->logs, 2 * r->span * size);
    r->pending = zeros(work, r->logs, relaxed ? r->terms : 0), r->y = zeros(work, r->logs, r->terms);
    r->taylor = zeros(work, size, 1), r->sums = zeros(work, r->logs, 1), r->now = zeros(work, r->logs + 1, 1);
    for (count j = 0; !work->failed && j < width; j++)
        memcpy(r->reversed + (width - 1 - j) * size, r->table.words + j * size, size * sizeof(word));
    for (; !work->failed && n < r->terms; n++) {
        count reach = relaxed ? n % BLOCK : MIN(n, width - 1);
        Factor factor = factor_of(residue(n, &work->m), &work->m);
        if (n % BLOCK == 0)
            invert_indicial(work, r, n);
        if (relaxed && n && !reach && look_ahead(work, r, n) < 0)
            break;
        for (count l = 0; l < r->depth; l++) {
            const word *coefficients = r->reversed + (width - 1 - reach) * size;
            word near = work->path->dot(coefficients, history_end(r, l) - reach * size, reach * size, &work->m);
            r->sums[l] = relaxed ? add(near, r->pending[l * r->terms + n], work->m.p) : near;
        }
        if (!solve_term(work, r, exponents->n == n ? *exponents++ : (Exponent){n, 0, 0}, factor))
            break;
        record_term(work, r, n, factor);
        spend(work, r->depth * size * (reach + 20) + 200);
    }
    free(r->reversed), free(r->history), free(r->pending), free(r->taylor), free(r->sums), free(r->now);
    return n == r->terms && !work->failed;
}

/* Write t^u (theta + exponent[0] + exponent[1] / t + ... + exponent[u] / t^u) f. */
static void differentiate(const Work *work, word *out, const word *f, count terms, const word *exponent, count u)
{
    word first = exponent[0];
    memset(out, 0, MIN(u, terms) * sizeof(word));
    for (count n = u; n < terms; n++, first = add(first, 1, work->m.p))
        out[n] = mul(f[n - u], first, &work->m);
    for (count j = 1; j <= u; j++)
        if (exponent[j] && u - j < terms)
            work->path->axpy(out + u - j, f, terms - (u - j), exponent[j], &work->m);
}
