/* Products of polynomial matrices, by evaluation at roots of unity of the prime field. */

/* Entries are transformed in strips of this many. */
#define STRIP 32

/* Coefficient d of entry (i, j) is at (d * rows + i) * columns + j. */
typedef struct {
    word *words;
    count rows, columns, length;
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

/* The values of matrix k at point n are at values[k] + n * strides[k]. Matrix 2 is the product of the others. */
typedef struct {
    const Work *work;
    Matrix matrices[3];
    word *values[3], *strips;
    count strides[3], points, size, skipped, width;
    Factor unit;
} Product;

static count strips_of(const Product *job, int k) { return (job->strides[k] + STRIP - 1) / STRIP; }

static inline void copy_strip(word *to, const word *from, count n)
{
    if (n == STRIP)
        memcpy(to, from, STRIP * sizeof(word));
    else
        memcpy(to, from, n * sizeof(word));
}

static void evaluate_strip(const void *argument, count item, count thread)
{
    const Product *job = argument;
    int k = item >= strips_of(job, 0);
    const Matrix *a = job->matrices + k;
    count first = (item - k * strips_of(job, 0)) * STRIP, entries = a->rows * a->columns;
    count width = MIN(STRIP, job->strides[k] - first), used = MIN(width, entries - first);
    word *strip = job->strips + thread * job->size * job->width;
    if (used < width)
        memset(strip, 0, a->length * width * sizeof(word));
    for (count d = 0; d < a->length; d++)
        copy_strip(strip + d * width, a->words + d * entries + first, used);
    job->work->path->evaluate(strip, width, job->size, 0, a->length, job->points, &job->work->roots, &job->work->m);
    for (count n = 0; n < job->points; n++)
        copy_strip(job->values[k] + n * job->strides[k] + first, strip + n * width, width);
}

static void multiply_values(const void *argument, count n, count thread)
{
    const Product *job = argument;
    const Matrix *a = job->matrices, *b = a + 1;
    job->work->path->product(job->values[2] + n * job->strides[2], job->values[0] + n * job->strides[0],
                             job->values[1] + n * job->strides[1], a->rows, a->columns, b->columns, &job->work->m);
}

static void interpolate_strip(const void *argument, count item, count thread)
{
    const Product *job = argument;
    const Work *work = job->work;
    const Matrix *c = job->matrices + 2;
    count first = item * STRIP, entries = c->rows * c->columns;
    count width = MIN(STRIP, job->strides[2] - first), used = MIN(width, entries - first);
    word *strip = job->strips + thread * job->size * job->width;
    count clear = used < width ? 0 : job->points;
    memset(strip + clear * width, 0, (job->size - clear) * width * sizeof(word));
    for (count n = 0; n < job->points; n++)
        copy_strip(strip + n * width, job->values[2] + n * job->strides[2] + first, used);
    work->path->interpolate(strip, width, job->size, 0, job->points, &work->roots, &work->m);
    for (count d = 0; d < c->length; d++)
        work->path->scale(c->words + d * entries + first, strip + (job->skipped + d) * width, used, job->unit, &work->m);
}

/* Make the coefficients of a b from `skipped` to `points`, in new memory. No factor is empty or longer than `points`.
 * If that is a power of two, the product is taken modulo x^points - 1; otherwise it must be no longer either. */
static int multiply(Work *work, Matrix *c, Matrix a, Matrix b, count points, count skipped)
{
    Product job = {work, {a, b, {NULL, a.rows, b.columns, points - skipped}}, .points = points, .skipped = skipped};
    count total = 0;
    for (int k = 0; k < 3; k++) {
        total += job.strides[k] = round_up(job.matrices[k].rows * job.matrices[k].columns, 8);
        job.width = MIN(STRIP, MAX(job.width, job.strides[k]));
    }
    job.size = power_above(points), c->words = NULL;
    if (prepare_roots(work, job.size) < 0 ||
        !(job.values[0] = reserve(work, &work->values, points, total + 2 * work->threads * job.width)) ||
        !(job.matrices[2].words = allocate(work, points - skipped, a.rows * b.columns, sizeof(word))))
        return -1;
    job.values[1] = job.values[0] + points * job.strides[0];
    job.values[2] = job.values[1] + points * job.strides[1];
    job.strips = job.values[0] + points * total;
    job.unit = factor_of(work->m.p - (work->m.p - 1) / job.size, &work->m);
    *c = job.matrices[2];
    count each = points * job.width * (2 + bits_for(points));
    if (for_each(work, evaluate_strip, &job, strips_of(&job, 0) + strips_of(&job, 1), each) < 0 ||
        for_each(work, multiply_values, &job, points, 8 + a.rows * (a.columns + 8) * b.columns / 2) < 0)
        return -1;
    return for_each(work, interpolate_strip, &job, strips_of(&job, 2), each);
}
