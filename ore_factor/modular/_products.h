/* Products of polynomial matrices, by evaluation at roots of unity of the prime field. */

/* Entries are transformed in strips of this many. */
#define STRIP 32
/* Their coefficients lie far apart, and are fetched this many ahead. */
#define AHEAD 12

/* Long series, one to a row, seen as a matrix of short polynomials. Coefficient d of column c is the term
 * first + (c / step * gain + d) * step + c % step of its row, and zero outside the `terms`. */
typedef struct {
    count stride, terms, first, step, gain;
} Pieces;

/* Unless it is in `pieces`, coefficient d of entry (i, j) is at (d * rows + i) * columns + j. */
typedef struct {
    word *words;
    count rows, columns, length;
    const Pieces *pieces;
} Matrix;

static count round_up(count n, count unit) { return (n + unit - 1) / unit * unit; }
static count bits_for(count n) { return n > 1 ? 64 - __builtin_clzll(n - 1) : 0; }
static count power_above(count n) { return (count)1 << bits_for(n); }

/* The most points that a product can have. */
static count most_points(const Work *work) { return (count)1 << MIN(__builtin_ctzll(work->m.p - 1), 40); }

static int prepare_roots(Work *work, count size)
{
    const Modulus *m = &work->m;
    Roots *roots = &work->roots;
    if (size <= roots->size)
        return 0;
    size = MIN(MAX(2 * size, 64), most_points(work));
    word base = 2;
    while (base < 10000 && power(base, m->p / 2, m) != m->p - 1)
        base++;
    free(roots->forward);
    if (!(roots->forward = allocate(work, size + 2, 1, sizeof(Factor))))
        return -1;
    roots->backward = roots->forward + size / 2 + 1, roots->size = size;
    roots->forward[0] = roots->backward[0] = factor_of(1, m);
    for (count known = 1; 4 * known <= size; known *= 2) {
        word root = power(base, (m->p - 1) / (4 * known), m), back = inverse(root, m->p);
        for (count j = 0; j < known; j++) {
            roots->forward[known + j] = factor_of(times(root, roots->forward[j], m->p), m);
            roots->backward[known + j] = factor_of(times(back, roots->backward[j], m->p), m);
        }
    }
    return 0;
}

/* Matrix 2 is the product of the others. The values at one point lie together, in `stride` words: those of matrix k
 * start at values[k], and the product replaces the factors. Each thread has `room` words of its own. */
typedef struct {
    const Work *work;
    Matrix matrices[3];
    word *values[3], *own;
    count padded[3], stride, room, points, size, skipped;
    Factor unit;
} Product;

static count strips_of(const Product *job, int k) { return (job->padded[k] + STRIP - 1) / STRIP; }

/* Copy `length` runs of n words, at most a strip, which start these many words apart. */
static void copy_runs(word *to, count to_stride, const word *from, count from_stride, count length, count n)
{
    for (count d = 0; d < length; d++, to += to_stride, from += from_stride) {
        for (count i = 0; i < n && d + AHEAD < length; i += 8)
            __builtin_prefetch(to_stride > from_stride ? to + AHEAD * to_stride + i : from + AHEAD * from_stride + i);
        if (n == STRIP)
            memcpy(to, from, STRIP * sizeof(word));
        else
            memcpy(to, from, n * sizeof(word));
    }
}

/* Copy n entries of a matrix, from the `first`, into a strip of this width; or back, if `is_written`. */
static void exchange(const Matrix *a, count first, count n, word *strip, count width, int is_written)
{
    const Pieces *cut = a->pieces;
    if (!cut) {
        if (is_written)
            copy_runs(a->words + first, a->rows * a->columns, strip, width, a->length, n);
        else
            copy_runs(strip, width, a->words + first, a->rows * a->columns, a->length, n);
        return;
    }
    count starts[STRIP], step = cut->step, terms = cut->terms, length = a->length;
    word *rows[STRIP];
    for (count e = 0; e < n; e++) {
        count c = (first + e) % a->columns;
        rows[e] = a->words + (first + e) / a->columns * cut->stride;
        starts[e] = cut->first + c / step * cut->gain * step + c % step;
    }
    for (count block = 0; block < length; block += 64)
        for (count e = 0; e < n; e++) {
            count at = starts[e] + block * step, stop = MIN(length, block + 64);
            word *row = rows[e], *column = strip + e;
            if (is_written)
                for (count d = block; d < stop && at < terms; d++, at += step)
                    row[at] = column[d * width];
            else
                for (count d = block; d < stop; d++, at += step)
                    column[d * width] = (size_t)at < (size_t)terms ? row[at] : 0;
        }
}

static void evaluate_strip(const void *argument, count item, count thread)
{
    const Product *job = argument;
    int k = item >= strips_of(job, 0);
    const Matrix *a = job->matrices + k;
    count first = (item - k * strips_of(job, 0)) * STRIP, entries = a->rows * a->columns;
    count width = MIN(STRIP, job->padded[k] - first), used = MIN(width, entries - first);
    word *strip = job->own + thread * job->room;
    if (used < width)
        memset(strip, 0, a->length * width * sizeof(word));
    exchange(a, first, used, strip, width, 0);
    job->work->path->evaluate(strip, width, job->size, 0, a->length, job->points, &job->work->roots, &job->work->m);
    copy_runs(job->values[k] + first, job->stride, strip, width, job->points, width);
}

static void multiply_values(const void *argument, count n, count thread)
{
    const Product *job = argument;
    const Matrix *a = job->matrices, *b = a + 1;
    word *own = job->own + thread * job->room, *left = job->values[0] + n * job->stride;
    for (count i = 0; n + 1 < job->points && i < MIN(job->stride, 1024); i += 8)
        __builtin_prefetch(left + job->stride + i);
    job->work->path->product(own, left, left + job->padded[0], a->rows, a->columns, b->columns, &job->work->m);
    memcpy(left, own, a->rows * b->columns * sizeof(word));
}

static void interpolate_strip(const void *argument, count item, count thread)
{
    const Product *job = argument;
    const Work *work = job->work;
    const Matrix *c = job->matrices + 2;
    count first = item * STRIP, entries = c->rows * c->columns;
    count width = MIN(STRIP, job->padded[2] - first), used = MIN(width, entries - first);
    word *strip = job->own + thread * job->room;
    count clear = used < width ? 0 : job->points;
    memset(strip + clear * width, 0, (job->size - clear) * width * sizeof(word));
    copy_runs(strip, width, job->values[2] + first, job->stride, job->points, used);
    work->path->interpolate(strip, width, job->size, 0, job->points, &work->roots, &work->m);
    strip += job->skipped * width;
    work->path->scale(strip, strip, c->length * width, job->unit, &work->m);
    exchange(c, first, used, strip, width, 1);
}

/* Make the coefficients of a b from `skipped` to `points`, in new memory unless c is in pieces. No factor is empty or
 * longer than `points`. If that is a power of two, the product is taken modulo x^points - 1; otherwise it must be no
 * longer either. */
static int multiply(Work *work, Matrix *c, Matrix a, Matrix b, count points, count skipped)
{
    Product job = {work, {a, b, {c->words, a.rows, b.columns, points - skipped, c->pieces}}, .points = points};
    for (int k = 0; k < 3; k++)
        job.padded[k] = round_up(job.matrices[k].rows * job.matrices[k].columns, 8);
    job.stride = MAX(job.padded[0] + job.padded[1], job.padded[2]) | 8; /* an odd number of cache lines */
    count width = MIN(STRIP, MAX(MAX(job.padded[0], job.padded[1]), job.padded[2]));
    job.size = power_above(points), job.skipped = skipped, job.room = MAX(job.size * width, job.padded[2]);
    if (prepare_roots(work, job.size) < 0 ||
        !(job.values[0] = reserve(work, &work->values, points * job.stride + work->threads * job.room, 1)) ||
        (!c->pieces && !(job.matrices[2].words = allocate(work, points - skipped, a.rows * b.columns, sizeof(word)))))
        return -1;
    job.values[1] = job.values[0] + job.padded[0], job.values[2] = job.values[0];
    job.own = job.values[0] + points * job.stride;
    job.unit = factor_of(work->m.p - (work->m.p - 1) / job.size, &work->m);
    *c = job.matrices[2];
    count each = points * width * (2 + bits_for(points));
    if (for_each(work, evaluate_strip, &job, strips_of(&job, 0) + strips_of(&job, 1), each) < 0 ||
        for_each(work, multiply_values, &job, points, 8 + a.rows * (a.columns + 8) * b.columns / 2) < 0)
        return -1;
    return for_each(work, interpolate_strip, &job, strips_of(&job, 2), each);
}
