/* The instruction sets. Each defines the operations below on vectors of LANES residues, and gets its own copy of
 * _loops.h. Residues in memory lie in [0, p), so all the paths give the same words.
 *
 *   load, store          of the first n lanes; the others read as zero
 *   splat                one word in all the lanes
 *   plus, minus, scaled  a + b, a - b, and a times a Factor
 *   Sum                  up to LONGEST_SUM products: empty, accumulate (of two operands), total
 */
#define LONGEST_SUM 1024
#define PASTE(path, name) path##_##name
#define NAMED(path, name) PASTE(path, name)
#define OWN(name) NAMED(PATH, name)
#define INLINE static inline __attribute__((always_inline)) TARGET

/* The roots of unity of the nodes of a transform, and their inverses. */
typedef struct {
    Factor *forward, *backward;
    count size;
} Roots;

typedef struct {
    const char *name;
    void (*axpy)(word *, const word *, count, word, const Modulus *);
    void (*scale)(word *, const word *, count, Factor, const Modulus *);
    word (*dot)(const word *, const word *, count, const Modulus *);
    void (*product)(word *, const word *, const word *, count, count, count, const Modulus *);
    void (*evaluate)(word *, count, count, count, count, count, const Roots *, const Modulus *);
    void (*interpolate)(word *, count, count, count, count, const Roots *, const Modulus *);
} Path;

/* Portable, for any prime below 2^62. */
#define PATH scalar
#define TARGET
#define LANES 1
typedef word scalar_Vector;
typedef struct {
    wide low;
    word high;
} scalar_Sum;
INLINE word scalar_load(const word *x, count n) { return *x; }
INLINE void scalar_store(word *x, count n, word a) { *x = a; }
INLINE word scalar_splat(word a) { return a; }
INLINE word scalar_operand(word a) { return a; }
INLINE word scalar_plus(word a, word b, Modulus m) { return add(a, b, m.p); }
INLINE word scalar_minus(word a, word b, Modulus m) { return MIN(a - b, a - b + m.p); }
INLINE word scalar_scaled(word a, Factor c, Modulus m) { return times(a, c, m.p); }
INLINE scalar_Sum scalar_empty(void) { return (scalar_Sum){0, 0}; }
INLINE scalar_Sum scalar_accumulate(scalar_Sum s, word a, word b, Modulus m)
{
    s.high += __builtin_add_overflow(s.low, (wide)a * b, &s.low);
    return s;
}
INLINE word scalar_total(scalar_Sum s, Modulus m)
{
    word top = (word)(s.low >> 64);
    if (s.high)
        top = times(s.high, m.two_64, m.p) + residue(top, &m);
    return add(times(top, m.two_64, m.p), mul((word)s.low, 1, &m), m.p);
}
#include "_loops.h"

#if defined(__x86_64__) && (defined(__clang__) || __GNUC__ >= 8)
#define HAS_VECTORS
#include <immintrin.h>

/* Doubles, for p < 2^50. A product is exactly high + low, and the quotient by p is off by at most 1 - 1/16: three
 * roundings of 1/8, one of 1/2, and low / p. So every remainder lies in (-p, p), and is exact. */
#define PATH avx2
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 4
typedef __m256i avx2_Vector;
typedef __m256d avx2_Sum;
INLINE __m256i avx2_splat(word a) { return _mm256_set1_epi64x((long long)a); }
INLINE __m256i avx2_mask(count n) { return _mm256_cmpgt_epi64(avx2_splat(n), _mm256_setr_epi64x(0, 1, 2, 3)); }
INLINE __m256i avx2_load(const word *x, count n)
{
    return n >= 4 ? _mm256_loadu_si256((const __m256i *)x) : _mm256_maskload_epi64((const long long *)x, avx2_mask(n));
}
INLINE void avx2_store(word *x, count n, __m256i a)
{
    if (n >= 4)
        _mm256_storeu_si256((__m256i *)x, a);
    else
        _mm256_maskstore_epi64((long long *)x, avx2_mask(n), a);
}
INLINE __m256i avx2_lifted(__m256i a, Modulus m)
{
    return _mm256_add_epi64(a, _mm256_and_si256(_mm256_cmpgt_epi64(avx2_splat(0), a), avx2_splat(m.p)));
}
INLINE __m256i avx2_minus(__m256i a, __m256i b, Modulus m) { return avx2_lifted(_mm256_sub_epi64(a, b), m); }
INLINE __m256i avx2_plus(__m256i a, __m256i b, Modulus m)
{
    return avx2_minus(_mm256_add_epi64(a, b), avx2_splat(m.p), m);
}
INLINE __m256i avx2_operand(__m256i a)
{
    __m256d offset = _mm256_set1_pd(0x1p52);
    return (__m256i)_mm256_sub_pd(_mm256_or_pd((__m256d)a, offset), offset);
}
INLINE __m256d avx2_empty(void) { return _mm256_setzero_pd(); }
INLINE __m256d avx2_accumulate(__m256d s, __m256i a, __m256i b, Modulus m)
{
    double p = (double)(int64_t)m.p;
    __m256d high = _mm256_mul_pd((__m256d)a, (__m256d)b), low = _mm256_fmsub_pd((__m256d)a, (__m256d)b, high);
    __m256d q = _mm256_mul_pd(_mm256_add_pd(high, s), _mm256_set1_pd(1 / p));
    q = _mm256_round_pd(q, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
    return _mm256_add_pd(_mm256_fnmadd_pd(q, _mm256_set1_pd(p), high), _mm256_add_pd(low, s));
}
INLINE __m256i avx2_total(__m256d s, Modulus m)
{
    __m256d offset = _mm256_set1_pd(0x1.8p52);
    return avx2_minus((__m256i)_mm256_add_pd(s, offset), (__m256i)offset, m);
}
INLINE __m256i avx2_scaled(__m256i a, Factor c, Modulus m)
{
    return avx2_total(avx2_accumulate(avx2_empty(), avx2_operand(a), avx2_operand(avx2_splat(c.value)), m), m);
}
#include "_loops.h"

/* Products of 52 bits, for 2^20 < p < 2^50. */
#define PATH ifma
#define TARGET __attribute__((target("avx512f,avx512ifma")))
#define LANES 8
typedef __m512i ifma_Vector;
typedef struct {
    __m512i low, high;
} ifma_Sum;
INLINE __m512i ifma_splat(word a) { return _mm512_set1_epi64((long long)a); }
INLINE __m512i ifma_load(const word *x, count n)
{
    return n >= 8 ? _mm512_loadu_si512(x) : _mm512_maskz_loadu_epi64((__mmask8)((1u << n) - 1), x);
}
INLINE void ifma_store(word *x, count n, __m512i a)
{
    if (n >= 8)
        _mm512_storeu_si512(x, a);
    else
        _mm512_mask_storeu_epi64(x, (__mmask8)((1u << n) - 1), a);
}
INLINE __m512i ifma_operand(__m512i a) { return a; }
INLINE __m512i ifma_lowered(__m512i a, Modulus m) { return _mm512_min_epu64(a, _mm512_sub_epi64(a, ifma_splat(m.p))); }
INLINE __m512i ifma_plus(__m512i a, __m512i b, Modulus m) { return ifma_lowered(_mm512_add_epi64(a, b), m); }
INLINE __m512i ifma_minus(__m512i a, __m512i b, Modulus m)
{
    __m512i d = _mm512_sub_epi64(a, b);
    return _mm512_min_epu64(d, _mm512_add_epi64(d, ifma_splat(m.p)));
}
/* a - q p modulo 2^52. */
INLINE __m512i ifma_remainder(__m512i a, __m512i q, Modulus m)
{
    return _mm512_and_si512(_mm512_madd52lo_epu64(a, q, ifma_splat(-m.p)), ifma_splat(((word)1 << 52) - 1));
}
/* From a < 2^63 to [0, 2p), by Barrett's method. */
INLINE __m512i ifma_shortened(__m512i a, Modulus m)
{
    return ifma_remainder(a, _mm512_madd52hi_epu64(ifma_splat(0), _mm512_srli_epi64(a, 12), ifma_splat(m.high)), m);
}
/* Here a < 2^52. */
INLINE __m512i ifma_scaled(__m512i a, Factor c, Modulus m)
{
    __m512i q = _mm512_madd52hi_epu64(ifma_splat(0), a, ifma_splat(c.quotient >> 12));
    return ifma_lowered(ifma_remainder(_mm512_madd52lo_epu64(ifma_splat(0), a, ifma_splat(c.value)), q, m), m);
}
INLINE ifma_Sum ifma_empty(void) { return (ifma_Sum){ifma_splat(0), ifma_splat(0)}; }
INLINE ifma_Sum ifma_accumulate(ifma_Sum s, __m512i a, __m512i b, Modulus m)
{
    return (ifma_Sum){_mm512_madd52lo_epu64(s.low, a, b), _mm512_madd52hi_epu64(s.high, a, b)};
}
INLINE __m512i ifma_total(ifma_Sum s, Modulus m)
{
    __m512i high = ifma_scaled(ifma_shortened(s.high, m), m.two_52, m);
    return ifma_lowered(ifma_shortened(_mm512_add_epi64(s.low, high), m), m);
}
#include "_loops.h"
#endif

/* Write the paths that this processor has, slowest first, and return their number. */
static int available_paths(const Path *paths[3])
{
    int n = 0;
    paths[n++] = &scalar_path;
#ifdef HAS_VECTORS
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        paths[n++] = &avx2_path;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma"))
        paths[n++] = &ifma_path;
#endif
    return n;
}

static const Path *path_for(word p, const Path *wanted) { return p >> 20 && !(p >> 50) ? wanted : &scalar_path; }
