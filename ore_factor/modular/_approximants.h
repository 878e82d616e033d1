/* Approximant bases: the iteration of Beckermann and Labahn on few terms, and above it the division in halves of
 * Giorgi, Jeannerod and Villard (PM-basis).
 *
 * The second half starts from the residuals and the degrees that the iteration would have reached, and chooses the
 * same pivots. So the product of the two bases is the very basis of the iteration, wherever the terms are divided.
 */

/* `size` series of `terms` terms, `stride` words apart. Solving replaces the `degrees` by those of the basis. */
typedef struct {
    const word *series;
    count size, stride, terms, step, bound, *degrees;
} Problem;

/* Coefficient k of the residual is residual[k - delay]. Coefficient d of entry j is polynomials[d * size + j], and
 * only the first `used` of these are set. */
typedef struct {
    word *residual, *polynomials;
    count delay, degree, used;
} Row;

/* The iteration serves up to this many terms. It has one thread, so with several it leaves more to the products. */
static count few_terms(count size, count step, count threads) { return MAX(128, 2 * MAX(step, size << (threads < 2))); }

static void extend(Row *row, count used)
{
    if (used > row->used) {
        memset(row->polynomials + row->used, 0, (used - row->used) * sizeof(word));
        row->used = used;
    }
}

/* Clear term k of the other rows by the pivot. */
static void eliminate(Work *work, Row *rows, count alive, const Row *pivot, count k, count terms)
{
    const Modulus *m = &work->m;
    const word *source = pivot->residual + (k - pivot->delay);
    Factor scale = {0, 0};
    for (Row *row = rows; row < rows + alive; row++) {
        if (row == pivot || k < row->delay || !row->residual[k - row->delay])
            continue;
        if (!scale.value)
            scale = factor_of(neg(inverse(*source, m->p), m->p), m);
        word *target = row->residual + (k - row->delay), c = times(*target, scale, m->p);
        work->path->axpy(target, source, terms - k, c, m);
        extend(row, pivot->used);
        work->path->axpy(row->polynomials, pivot->polynomials, pivot->used, c, m);
    }
}

static int gather_rows(Work *work, Matrix *basis, const Row *rows)
{
    count size = basis->columns;
    for (count i = 0; i < basis->rows; i++)
        basis->length = MAX(basis->length, (rows[i].used + size - 1) / size);
    if (!(basis->words = zeros(work, basis->length, basis->rows * size)))
        return -1;
    for (count i = 0; i < basis->rows; i++)
        for (count at = 0; at < rows[i].used; at += size)
            memcpy(basis->words + at * basis->rows + i * size, rows[i].polynomials + at,
                   MIN(size, rows[i].used - at) * sizeof(word));
    return 0;
}

static int iterate(Work *work, Matrix *basis, Problem problem, int track)
{
    count size = problem.size, terms = problem.terms, alive = size, lowest = problem.bound;
    for (count j = 0; j < size; j++)
        lowest = MIN(lowest, problem.degrees[j]);
    count room = round_up(track ? (MIN(terms, problem.bound - lowest) + 1) * size : 0, 8);
    count each = room + round_up(terms, 8);
    word *memory = reserve(work, &work->rows, size, each);
    Row *rows = allocate(work, size, 1, sizeof(Row));
    for (count j = 0; !work->failed && j < size; j++) {
        rows[j] = (Row){memory + j * each + room, memory + j * each, 0, problem.degrees[j], 0};
        memcpy(rows[j].residual, problem.series + j * problem.stride, terms * sizeof(word));
        if (track)
            extend(rows + j, j + 1), rows[j].polynomials[j] = 1;
    }
    for (count k = 0; !work->failed && k < terms && alive; k++) {
        Row *pivot = NULL;
        for (Row *row = rows; row < rows + alive; row++)
            if (k >= row->delay && row->residual[k - row->delay] && (!pivot || row->degree < pivot->degree))
                pivot = row;
        if (!pivot)
            continue;
        eliminate(work, rows, alive, pivot, k, terms);
        spend(work, alive * (terms - k + pivot->used) + 500);
        if (pivot->degree == problem.bound) {
            memmove(pivot, pivot + 1, (rows + --alive - pivot) * sizeof(Row));
            continue;
        }
        pivot->degree++, pivot->delay += problem.step;
        if (track) {
            memmove(pivot->polynomials + size, pivot->polynomials, pivot->used * sizeof(word));
            memset(pivot->polynomials, 0, size * sizeof(word));
            pivot->used += size;
        }
    }
    *basis = (Matrix){NULL, alive, size, 0};
    for (count i = 0; !work->failed && i < alive; i++)
        problem.degrees[i] = rows[i].degree;
    if (!work->failed && track)
        gather_rows(work, basis, rows);
    free(rows);
    return work->failed ? -1 : 0;
}

/* The number of points that makes `wanted` coefficients of a residual cheapest, in each of `step` classes. */
static count points_for_residual(const Work *work, Matrix basis, count wanted, count step)
{
    count best = 0;
    double least = 0;
    for (count points = power_above(basis.length); points <= most_points(work); points *= 2) {
        count gain = points - basis.length + 1, pieces = (wanted + gain - 1) / gain, columns = pieces * step;
        count entries = basis.rows * basis.columns;
        double moved = round_up(entries, 8) + round_up(basis.rows * columns, 8) + round_up(basis.columns * columns, 8);
        double multiplied = basis.rows * (basis.columns + 8) * round_up(columns, 8) / 2;
        double cost = points * (moved * (8 + bits_for(points)) + multiplied);
        if (!best || cost < least)
            best = points, least = cost;
        if (pieces == 1)
            break;
    }
    return best;
}

/* Return the terms from `start` on of basis(t^step) times the series, row after row; `step` divides `start`.
 *
 * The series are far longer than the basis. So they are cut into overlapping pieces, and those by classes modulo
 * `step`, which makes the columns of a matrix about as long as the basis. */
static word *residuals(Work *work, Matrix basis, Problem problem, count start)
{
    count step = problem.step, terms = problem.terms - start, wanted = (terms + step - 1) / step;
    count points = points_for_residual(work, basis, wanted, step), overlap = basis.length - 1, gain = points - overlap;
    count columns = (wanted + gain - 1) / gain * step;
    Pieces read = {problem.stride, problem.terms, start - overlap * step, step, gain};
    Pieces written = {terms, terms, 0, step, gain};
    Matrix series = {(word *)problem.series, problem.size, columns, points, &read};
    Matrix product = {allocate(work, basis.rows, terms, sizeof(word)), .pieces = &written};
    if (product.words)
        multiply(work, &product, basis, series, points, overlap);
    return product.words;
}

static void trim(Matrix *a)
{
    count entries = a->rows * a->columns, used = a->length * entries;
    while (used > 1 && !a->words[used - 1])
        used--;
    a->length = (used + entries - 1) / entries;
}

/* Make the rows of the basis that meet the bound, as all the `degrees` do at the start. Unless `track`, only their
 * number and degrees are made. The caller frees the words of the basis, after a failure too. */
static int solve(Work *work, Matrix *basis, Problem problem, int track)
{
    count longest = 0; /* no entry of any basis has a higher degree */
    for (count j = 0; j < problem.size; j++)
        longest = MAX(longest, MIN(problem.terms, problem.bound - problem.degrees[j]));
    if (problem.terms <= few_terms(problem.size, problem.step, work->threads) || 2 * longest + 2 > most_points(work))
        return iterate(work, basis, problem, track);
    Problem half = problem;
    Matrix first = {NULL}, second = {NULL};
    word *rest = NULL;
    half.terms = problem.terms / 2 / problem.step * problem.step;
    *basis = (Matrix){NULL, 0, problem.size, 0};
    if (solve(work, &first, half, 1) == 0 && first.rows)
        rest = residuals(work, first, problem, half.terms);
    if (rest && !work->failed) {
        half.series = rest, half.size = first.rows, half.stride = half.terms = problem.terms - half.terms;
        solve(work, &second, half, track);
        basis->rows = second.rows;
    }
    free(rest);
    if (!work->failed && track && second.rows)
        if (multiply(work, basis, second, first, first.length + second.length - 1, 0) == 0)
            trim(basis);
    free(first.words), free(second.words);
    return work->failed ? -1 : 0;
}
