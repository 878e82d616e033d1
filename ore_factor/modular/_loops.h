/* The inner loops. _paths.h includes this once for each instruction set. */
#define Vector OWN(Vector)
#define Sum OWN(Sum)
#define LOAD(x) OWN(load)(x, LANES)
#define STORE(x, a) OWN(store)(x, LANES, a)
#define PLUS(a, b) OWN(plus)(a, b, m)
#define MINUS(a, b) OWN(minus)(a, b, m)
#define SCALED(a, c) OWN(scaled)(a, c, m)
#define ACCUMULATE(s, a, b) (s = OWN(accumulate)(s, OWN(operand)(a), OWN(operand)(b), m))

/* y += c x */
static TARGET void OWN(axpy)(word *y, const word *x, count n, word value, const Modulus *modulus)
{
    const Modulus m = *modulus;
    Factor c = factor_of(value, &m);
    count i = 0;
    for (; i + LANES <= n; i += LANES)
        STORE(y + i, PLUS(LOAD(y + i), SCALED(LOAD(x + i), c)));
    if (i < n)
        OWN(store)(y + i, n - i, PLUS(OWN(load)(y + i, n - i), SCALED(OWN(load)(x + i, n - i), c)));
}

/* y = c x */
static TARGET void OWN(scale)(word *y, const word *x, count n, Factor c, const Modulus *modulus)
{
    const Modulus m = *modulus;
    for (count i = 0; i < n; i += LANES)
        OWN(store)(y + i, n - i, SCALED(OWN(load)(x + i, n - i), c));
}

static TARGET word OWN(dot)(const word *a, const word *b, count n, const Modulus *modulus)
{
    const Modulus m = *modulus;
    Vector total = OWN(splat)(0);
    for (count i = 0; i < n;) {
        count stop = MIN(n, i + LANES * LONGEST_SUM);
        Sum s = OWN(empty)(), t = s;
        for (; i + 2 * LANES <= stop; i += 2 * LANES) {
            ACCUMULATE(s, LOAD(a + i), LOAD(b + i));
            ACCUMULATE(t, LOAD(a + i + LANES), LOAD(b + i + LANES));
        }
        for (; i < stop; i += LANES)
            ACCUMULATE(s, OWN(load)(a + i, stop - i), OWN(load)(b + i, stop - i));
        total = PLUS(total, PLUS(OWN(total)(s, m), OWN(total)(t, m)));
    }
    word lanes[LANES], sum = 0;
    STORE(lanes, total);
    for (int i = 0; i < LANES; i++)
        sum += lanes[i];
    return residue(sum, &m);
}

/* `height` rows and `n` columns of a product, from the terms `start` to `stop` of the inner sums. */
INLINE void OWN(tile)(word *c, const word *a, const word *b, const int height, count n, count start, count stop,
                      count inner, count columns, Modulus m)
{
    Sum sums[4] = {OWN(empty)(), OWN(empty)(), OWN(empty)(), OWN(empty)()};
    for (count k = start; k < stop; k++) {
        Vector right = OWN(load)(b + k * columns, n);
        for (int i = 0; i < height; i++)
            ACCUMULATE(sums[i], OWN(splat)(a[i * inner + k]), right);
    }
    for (int i = 0; i < height; i++) {
        Vector total = OWN(total)(sums[i], m);
        OWN(store)(c + i * columns, n, start ? PLUS(total, OWN(load)(c + i * columns, n)) : total);
    }
}

/* c = a b, for matrices stored by rows. */
static TARGET void OWN(product)(word *c, const word *a, const word *b, count rows, count inner, count columns,
                                const Modulus *modulus)
{
    const Modulus m = *modulus;
    if (columns == 1) {
        for (count i = 0; i < rows; i++)
            c[i] = OWN(dot)(a + i * inner, b, inner, modulus);
        return;
    }
    for (count start = 0; start < inner; start += LONGEST_SUM)
        for (count j = 0; j < columns; j += LANES) {
            count stop = MIN(inner, start + LONGEST_SUM), n = columns - j, i = 0;
            for (; i + 4 <= rows && n >= LANES; i += 4)
                OWN(tile)(c + i * columns + j, a + i * inner, b + j, 4, LANES, start, stop, inner, columns, m);
            for (; i + 4 <= rows; i += 4)
                OWN(tile)(c + i * columns + j, a + i * inner, b + j, 4, n, start, stop, inner, columns, m);
            for (; i < rows; i++)
                OWN(tile)(c + i * columns + j, a + i * inner, b + j, 1, n, start, stop, inner, columns, m);
        }
}

/* The truncated Fourier transform (van der Hoeven), of `width` polynomials side by side; 8 divides the width.
 *
 * A node holds remainders modulo x^size - w^2, where w is its root. Its children 2 node and 2 node + 1 hold those
 * modulo x^(size/2) - w and x^(size/2) + w. Only `length` coefficients are read, and `points` values are made. */
static TARGET void OWN(evaluate)(word *a, count width, count size, count node, count length, count points,
                                 const Roots *roots, const Modulus *modulus)
{
    const Modulus m = *modulus;
    for (; size > 1; size /= 2) {
        count half = size / 2, pairs = MAX(length - half, 0) * width;
        word *b = a + half * width;
        Factor w = roots->forward[node];
        length = MIN(length, half), node *= 2;
        if (points <= half) {
            for (count i = 0; i < pairs; i += LANES)
                STORE(a + i, PLUS(LOAD(a + i), SCALED(LOAD(b + i), w)));
            continue;
        }
        for (count i = 0; i < pairs; i += LANES) {
            Vector u = LOAD(a + i), v = SCALED(LOAD(b + i), w);
            STORE(a + i, PLUS(u, v)), STORE(b + i, MINUS(u, v));
        }
        if (pairs < length * width)
            memcpy(b + pairs, a + pairs, (length * width - pairs) * sizeof(word));
        if (half > 1)
            OWN(evaluate)(a, width, half, node, length, half, roots, modulus);
        a = b, node++, points -= half;
    }
}

/* Its inverse, times `size`. It reads `points` values, followed by the other coefficients times `size`. */
static TARGET void OWN(interpolate)(word *a, count width, count size, count node, count points, const Roots *roots,
                                    const Modulus *modulus)
{
    const Modulus m = *modulus;
    if (size == 1 || !points)
        return;
    count half = size / 2, end = half * width;
    word *b = a + end;
    Factor w = roots->forward[node], back = roots->backward[node];
    if (points < half) {
        Factor halving = factor_of(m.p / 2 + 1, &m);
        for (count i = points * width; i < end; i += LANES)
            STORE(a + i, SCALED(PLUS(LOAD(a + i), SCALED(LOAD(b + i), w)), halving));
        OWN(interpolate)(a, width, half, 2 * node, points, roots, modulus);
        for (count i = 0; i < points * width; i += LANES)
            STORE(a + i, MINUS(PLUS(LOAD(a + i), LOAD(a + i)), SCALED(LOAD(b + i), w)));
        return;
    }
    count pairs = (points - half) * width;
    if (half > 1)
        OWN(interpolate)(a, width, half, 2 * node, half, roots, modulus);
    for (count i = pairs; i < end; i += LANES) {
        Vector left = LOAD(a + i), right = MINUS(left, SCALED(LOAD(b + i), w));
        STORE(a + i, PLUS(left, right)), STORE(b + i, right);
    }
    if (half > 1)
        OWN(interpolate)(b, width, half, 2 * node + 1, points - half, roots, modulus);
    for (count i = 0; i < pairs; i += LANES) {
        Vector left = LOAD(a + i), right = LOAD(b + i);
        STORE(a + i, PLUS(left, right)), STORE(b + i, SCALED(MINUS(left, right), back));
    }
}

#define QUOTE(name) #name
#define QUOTED(name) QUOTE(name)
static const Path OWN(path) = {
    QUOTED(PATH), OWN(axpy), OWN(scale), OWN(dot), OWN(product), OWN(evaluate), OWN(interpolate),
};

#undef Vector
#undef Sum
#undef PATH
#undef TARGET
#undef LANES
