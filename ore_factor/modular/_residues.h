/* Arithmetic of single residues modulo a prime below 2^62, with no division but in inverses. */
#include <stddef.h>
#include <stdint.h>

typedef uint64_t word;
typedef unsigned __int128 wide;
typedef ptrdiff_t count;

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* A residue with floor(2^64 value / p), for Shoup's multiplication. */
typedef struct {
    word value, quotient;
} Factor;

/* The prime, the two words of 2^128 / p, and the residues of 2^52 and 2^64. */
typedef struct {
    word p, high, low;
    Factor two_52, two_64;
} Modulus;

static inline word add(word a, word b, word p) { return MIN(a + b, a + b - p); }
static inline word neg(word a, word p) { return a ? p - a : 0; }

static inline Factor factor_of(word c, const Modulus *m)
{
    word quotient = c * m->high + (word)(((wide)c * m->low) >> 64);
    return (Factor){c, quotient + (-quotient * m->p >= m->p)};
}

/* Here a is any word. */
static inline word times(word a, Factor c, word p)
{
    word r = a * c.value - (word)(((wide)a * c.quotient) >> 64) * p;
    return MIN(r, r - p);
}

static inline word mul(word a, word b, const Modulus *m) { return times(a, factor_of(b, m), m->p); }
static inline word residue(word a, const Modulus *m) { return a < m->p ? a : mul(a, 1, m); }

static Modulus modulus_of(word p)
{
    wide reciprocal = ~(wide)0 / p;
    Modulus m = {.p = p, .high = (word)(reciprocal >> 64), .low = (word)reciprocal};
    m.two_52 = factor_of(((word)1 << 52) % p, &m);
    m.two_64 = factor_of(-p % p, &m);
    return m;
}

static word power(word a, word exponent, const Modulus *m)
{
    word result = 1;
    for (; exponent; exponent >>= 1, a = mul(a, a, m))
        if (exponent & 1)
            result = mul(result, a, m);
    return result;
}

static word inverse(word a, word p)
{
    int64_t u = 1, v = 0;
    for (word b = p; b;) {
        word q = a / b, rest = a - q * b;
        int64_t w = u - (int64_t)q * v;
        a = b, b = rest, u = v, v = w;
    }
    return u < 0 ? (word)(u + (int64_t)p) : (word)u;
}

/* Write the inverses of n residues, and 0 for 0, at the cost of one inversion. */
static void invert_all(word *out, const word *values, count n, const Modulus *m)
{
    word product = 1;
    for (count i = 0; i < n; i++) {
        out[i] = values[i] ? product : 0;
        product = values[i] ? mul(product, values[i], m) : product;
    }
    product = inverse(product, m->p);
    for (count i = n - 1; i >= 0; i--)
        if (values[i])
            out[i] = mul(product, out[i], m), product = mul(product, values[i], m);
}
