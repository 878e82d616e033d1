/* Fixed-point summation of the series solutions of a differential operator, on GMP.
 *
 * _series_twin.py is the same in Python, and documents the interface. The sums run without the GIL, which is
 * taken back now and then to see to signals and to call poll; _series_queue.h runs them on threads. Integers cross
 * as hexadecimal strings, which takes linear time and only the public API of Python.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <gmp.h>
#include <stdlib.h>

/* Limb operations between two polls: some tens of milliseconds. */
#define POLL_WORK 3e7

typedef struct {
    mpz_t re, im;
} Gaussian;

typedef struct {
    Gaussian *items;
    size_t length;
} Array;

typedef enum { SUMMED, MALFORMED, INTERRUPTED, NO_MEMORY } Status;

typedef struct {
    long width, size, logs, count, derivatives, scale, threshold, fewest, most;
    Status status;
    long length, largest, tail;              /* results: the terms taken, the bits of the largest and the last */
    long *offsets, *multiplicities, *depths; /* for each solution */
    long ready;                              /* the Taylor orders whose differences are set up */
    Array polynomials;                       /* [j][i]: coefficient of n^i in P_j */
    Array differences;                       /* [l][j][i]: i-th difference of the l-th Taylor coefficient */
    Array terms;                             /* [solution][n mod width][l] */
    Array sums;                              /* [solution][l][parity][i] */
    Array scratch;                           /* see the macros below */
} State;

#define DIFFERENCES(s, l, j) ((s)->differences.items + ((l) * (s)->width + (j)) * (s)->size)
#define TERM(s, k, n) ((s)->terms.items + ((k) * (s)->width + (n) % (s)->width) * (s)->logs)
#define SUMS(s, k, l, parity) ((s)->sums.items + (((k) * (s)->logs + (l)) * 2 + (parity)) * (s)->derivatives)
#define TAYLOR(s) ((s)->scratch.items)
#define BINOMIALS(s) (TAYLOR(s) + (s)->size)
#define ACCUMULATORS(s) (BINOMIALS(s) + (s)->derivatives)
#define TEMPORARIES(s) (ACCUMULATORS(s) + (s)->logs)

static int allocate(Array *array, size_t length)
{
    if (!(array->items = calloc(length + 1, sizeof(Gaussian))))
        return -1;
    for (array->length = 0; array->length < length; array->length++)
        mpz_inits(array->items[array->length].re, array->items[array->length].im, NULL);
    return 0;
}

static void release(Array *array)
{
    for (size_t i = 0; i < array->length; i++)
        mpz_clears(array->items[i].re, array->items[i].im, NULL);
    free(array->items);
    *array = (Array){NULL, 0};
}

static void release_state(State *s)
{
    release(&s->polynomials), release(&s->differences), release(&s->terms), release(&s->sums), release(&s->scratch);
    free(s->offsets);
    s->offsets = NULL;
}

static int read_integer(mpz_t out, PyObject *number)
{
    int overflow;
    long small = PyLong_AsLongAndOverflow(number, &overflow);
    if (!overflow) {
        mpz_set_si(out, small);
        return small == -1 && PyErr_Occurred() ? -1 : 0;
    }
    PyObject *text = PyNumber_ToBase(number, 16);
    const char *digits = text ? PyUnicode_AsUTF8(text) : NULL;
    if (digits)
        mpz_set_str(out, digits, 0);
    Py_XDECREF(text);
    return digits ? 0 : -1;
}

static PyObject *write_integer(const mpz_t value)
{
    if (mpz_fits_slong_p(value))
        return PyLong_FromLong(mpz_get_si(value));
    char *digits = malloc(mpz_sizeinbase(value, 16) + 2);
    if (!digits)
        return PyErr_NoMemory();
    PyObject *number = PyLong_FromString(mpz_get_str(digits, 16, value), NULL, 16);
    free(digits);
    return number;
}

static inline int is_zero(const Gaussian *z) { return !mpz_sgn(z->re) && !mpz_sgn(z->im); }

static inline long bits(const Gaussian *z)
{
    size_t re = mpz_sgn(z->re) ? mpz_sizeinbase(z->re, 2) : 0, im = mpz_sgn(z->im) ? mpz_sizeinbase(z->im, 2) : 0;
    return (long)(re > im ? re : im);
}

/* total -= a b */
static inline void submul(Gaussian *total, const Gaussian *a, const Gaussian *b)
{
    int real = mpz_sgn(b->re), imaginary = mpz_sgn(b->im);
    if (mpz_sgn(a->re)) {
        if (real)
            mpz_submul(total->re, b->re, a->re);
        if (imaginary)
            mpz_submul(total->im, b->im, a->re);
    }
    if (mpz_sgn(a->im)) {
        if (imaginary)
            mpz_addmul(total->re, b->im, a->im);
        if (real)
            mpz_submul(total->im, b->re, a->im);
    }
}

/* out = a / b, each part rounded towards zero */
static void divide(Gaussian *out, const Gaussian *a, const Gaussian *b, Gaussian *temporaries)
{
    if (!mpz_sgn(b->im)) {
        mpz_tdiv_q(out->re, a->re, b->re);
        mpz_tdiv_q(out->im, a->im, b->re);
        return;
    }
    mpz_ptr norm = temporaries->re, part = temporaries->im;
    mpz_mul(norm, b->re, b->re);
    mpz_addmul(norm, b->im, b->im);
    mpz_mul(part, a->re, b->re);
    mpz_addmul(part, a->im, b->im);
    mpz_tdiv_q(out->re, part, norm);
    mpz_mul(part, a->im, b->re);
    mpz_submul(part, a->re, b->im);
    mpz_tdiv_q(out->im, part, norm);
}

/* Set up the finite differences, at n, of the Taylor coefficient of order l of each P_j(n - j). */
static void prepare(State *s, long l, long n)
{
    long length = s->size - l;
    mpz_ptr binomial = TEMPORARIES(s)->re;
    for (long j = 0; j < s->width; j++) {
        Gaussian *table = DIFFERENCES(s, l, j), *taylor = TAYLOR(s);
        for (long i = 0; i < length; i++) {
            const Gaussian *c = s->polynomials.items + j * s->size + i + l;
            mpz_bin_uiui(binomial, i + l, l);
            mpz_mul(taylor[i].re, c->re, binomial);
            mpz_mul(taylor[i].im, c->im, binomial);
        }
        for (long k = 0; k < length; k++)
            for (long i = length - 1; i >= 0; i--) {
                mpz_mul_si(table[k].re, table[k].re, n + k - j);
                mpz_mul_si(table[k].im, table[k].im, n + k - j);
                mpz_add(table[k].re, table[k].re, taylor[i].re);
                mpz_add(table[k].im, table[k].im, taylor[i].im);
            }
        for (long i = 1; i < length; i++)
            for (long k = length - 1; k >= i; k--) {
                mpz_sub(table[k].re, table[k].re, table[k - 1].re);
                mpz_sub(table[k].im, table[k].im, table[k - 1].im);
            }
    }
}

static void advance(State *s)
{
    for (long l = 0; l < s->ready; l++)
        for (long j = 0; j < s->width; j++) {
            Gaussian *table = DIFFERENCES(s, l, j);
            for (long i = 0; i + 1 < s->size - l; i++) {
                if (mpz_sgn(table[i + 1].re))
                    mpz_add(table[i].re, table[i].re, table[i + 1].re);
                if (mpz_sgn(table[i + 1].im))
                    mpz_add(table[i].im, table[i].im, table[i + 1].im);
            }
        }
    Gaussian *binomials = BINOMIALS(s);
    for (long i = s->derivatives - 1; i > 0; i--)
        mpz_add(binomials[i].re, binomials[i].re, binomials[i - 1].re);
}

/* Compute term n of solution k, where the indicial polynomial has a root of multiplicity m, and add it to
 * the sums. Return its size in bits, or -1 if the problem is malformed. */
static long next_term(State *s, long k, long n, long m, long scale)
{
    long depth = s->depths[k], start = s->offsets[k], size = 0;
    Gaussian *now = TERM(s, k, n), *total = ACCUMULATORS(s);
    for (long l = 0; l < depth; l++) {
        mpz_set_ui(total[l].re, 0), mpz_set_ui(total[l].im, 0);
        mpz_set_ui(now[l].re, 0), mpz_set_ui(now[l].im, 0);
    }
    for (long j = 1; j < s->width && j <= n - start; j++) {
        const Gaussian *past = TERM(s, k, n - j);
        for (long l = 0; l < depth; l++)
            if (!is_zero(past + l))
                for (long i = 0; i <= l && i < s->size; i++)
                    submul(total + l - i, DIFFERENCES(s, i, j), past + l);
    }
    for (long l = depth - 1; l >= 0; l--) {
        for (long i = 1; l + i < depth && m + i < s->size && l + m + i < s->logs; i++)
            submul(total + l, DIFFERENCES(s, m + i, 0), now + l + m + i);
        if (is_zero(total + l))
            continue;
        if (l + m >= s->logs || is_zero(DIFFERENCES(s, m, 0)))
            return -1;
        divide(now + l + m, total + l, DIFFERENCES(s, m, 0), TEMPORARIES(s));
    }
    if (n == start)
        mpz_setbit(now[m - 1].re, scale);
    for (long l = 0; l < depth + m && l < s->logs; l++) {
        if (is_zero(now + l))
            continue;
        s->depths[k] = l >= s->depths[k] ? l + 1 : s->depths[k];
        size = bits(now + l) > size ? bits(now + l) : size;
        Gaussian *sums = SUMS(s, k, l, n & 1), *binomials = BINOMIALS(s);
        for (long i = 0; i < s->derivatives; i++) {
            mpz_addmul(sums[i].re, now[l].re, binomials[i].re);
            mpz_addmul(sums[i].im, now[l].im, binomials[i].re);
        }
    }
    return size;
}

/* Sum the series, and keep only the results. This needs no GIL. */
static void compute(State *s, int (*interrupted)(void *), void *context)
{
    if (allocate(&s->differences, s->size * s->width * s->size) || allocate(&s->terms, s->count * s->width * s->logs) ||
        allocate(&s->sums, s->count * s->logs * 2 * s->derivatives) ||
        allocate(&s->scratch, s->size + s->derivatives + s->logs + 1)) {
        s->status = NO_MEMORY;
        return;
    }
    mpz_set_ui(BINOMIALS(s)->re, 1);
    long n = 0, quiet = 0, next_root = 0;
    double work = 0, limbs = 1 + bits(s->polynomials.items + s->size - 1) / 64.0;
    while (s->status == SUMMED && (n < s->fewest || next_root < s->count || (n < s->most && quiet < s->width))) {
        long m = next_root < s->count && s->offsets[next_root] == n ? s->multiplicities[next_root++] : 0;
        long size = 0, needed = 0;
        for (long k = 0; k < next_root; k++)
            needed = s->depths[k] && s->depths[k] + m > needed ? s->depths[k] + m : needed;
        for (; s->ready < needed && s->ready < s->size; s->ready++)
            prepare(s, s->ready, n);
        for (long k = 0; k < next_root && s->status == SUMMED; k++) {
            long term = next_term(s, k, n, m, s->scale);
            size = term > size ? term : size;
            work += (s->width * s->depths[k] * s->depths[k] + s->size) * (100 + limbs * term / 16);
            if (work > POLL_WORK) {
                s->status = interrupted(context) ? INTERRUPTED : SUMMED;
                work = 0;
            }
            if (term < 0 && s->status == SUMMED)
                s->status = MALFORMED;
        }
        s->largest = size > s->largest ? size : s->largest;
        quiet = size <= s->threshold ? quiet + 1 : 0;
        advance(s);
        n++;
    }
    s->length = n;
    for (size_t i = 0; i < s->terms.length; i++)
        s->tail = bits(s->terms.items + i) > s->tail ? bits(s->terms.items + i) : s->tail;
    release(&s->polynomials), release(&s->differences), release(&s->terms), release(&s->scratch);
}

static int read_problem(State *s, PyObject *problem)
{
    PyObject *real, *imaginary, *roots;
    if (!PyArg_ParseTuple(problem, "O!O!lO!lllll", &PyList_Type, &real, &PyList_Type, &imaginary, &s->size,
                          &PyList_Type, &roots, &s->derivatives, &s->scale, &s->threshold, &s->fewest, &s->most))
        return -1;
    s->count = PyList_GET_SIZE(roots);
    s->width = s->size > 1 ? PyList_GET_SIZE(real) / s->size : 0;
    if (s->width < 1 || s->count < 1 || s->derivatives < 1 || PyList_GET_SIZE(real) != s->width * s->size ||
        PyList_GET_SIZE(imaginary) != s->width * s->size || s->scale < 0)
        goto malformed;
    if (!(s->offsets = calloc(3 * s->count, sizeof(long))) || allocate(&s->polynomials, s->width * s->size)) {
        PyErr_NoMemory();
        return -1;
    }
    s->multiplicities = s->offsets + s->count, s->depths = s->multiplicities + s->count;
    for (long k = 0; k < s->count; k++) {
        if (!PyArg_ParseTuple(PyList_GET_ITEM(roots, k), "ll", s->offsets + k, s->multiplicities + k))
            return -1;
        if (s->multiplicities[k] < 1 || s->offsets[k] < (k ? s->offsets[k - 1] + 1 : 0) ||
            (s->logs += s->multiplicities[k]) >= s->size)
            goto malformed;
    }
    for (long i = 0; i < s->width * s->size; i++)
        if (read_integer(s->polynomials.items[i].re, PyList_GET_ITEM(real, i)) < 0 ||
            read_integer(s->polynomials.items[i].im, PyList_GET_ITEM(imaginary, i)) < 0)
            return -1;
    return 0;
malformed:
    PyErr_SetString(PyExc_ValueError, "malformed series problem");
    return -1;
}

static PyObject *write_sums(State *s)
{
    PyObject *solutions = PyList_New(s->count);
    for (long k = 0; solutions && k < s->count; k++) {
        long length = s->depths[k] * 2 * s->derivatives;
        PyObject *flat = PyList_New(2 * length);
        for (long i = 0; flat && i < 2 * length; i++) {
            const Gaussian *z = SUMS(s, k, 0, 0) + i / 2;
            PyObject *number = write_integer(i % 2 ? z->im : z->re);
            if (number)
                PyList_SET_ITEM(flat, i, number);
            else
                Py_CLEAR(flat);
        }
        if (flat)
            PyList_SET_ITEM(solutions, k, flat);
        else
            Py_CLEAR(solutions);
    }
    return solutions;
}

static int poll_python(PyObject *poll)
{
    PyObject *result = PyErr_CheckSignals() < 0 ? NULL : PyObject_CallNoArgs(poll);
    Py_XDECREF(result);
    return result ? 0 : -1;
}

/* After an interruption, the poll has set the error. */
static PyObject *write_result(State *s)
{
    if (s->status == MALFORMED)
        return PyErr_Format(PyExc_ZeroDivisionError, "the indicial polynomial does not have the stated roots");
    if (s->status == NO_MEMORY)
        return PyErr_NoMemory();
    return s->status == SUMMED ? Py_BuildValue("lllN", s->length, s->largest, s->tail, write_sums(s)) : NULL;
}

typedef struct {
    PyObject *poll;
    PyThreadState *thread;
} Caller;

static int poll_caller(void *context)
{
    Caller *caller = context;
    PyEval_RestoreThread(caller->thread);
    int interrupted = poll_python(caller->poll) < 0;
    caller->thread = PyEval_SaveThread();
    return interrupted;
}

static PyObject *sum_series(PyObject *self, PyObject *args)
{
    State s = {0};
    Py_ssize_t last = PyTuple_GET_SIZE(args) - 1;
    PyObject *problem = PyTuple_GetSlice(args, 0, last), *result = NULL;
    if (problem && read_problem(&s, problem) == 0) {
        Caller caller = {PyTuple_GET_ITEM(args, last), NULL};
        caller.thread = PyEval_SaveThread();
        compute(&s, poll_caller, &caller);
        PyEval_RestoreThread(caller.thread);
        result = write_result(&s);
    }
    Py_XDECREF(problem);
    release_state(&s);
    return result;
}

#include "_series_queue.h"

static PyMethodDef methods[] = {
    {"sum_series", sum_series, METH_VARARGS, "See _series_twin.sum_series."},
    {"new_queue", new_queue, METH_NOARGS, "See _series_twin.new_queue."},
    {"submit", submit, METH_VARARGS, "See _series_twin.submit."},
    {"serve", serve, METH_O, "See _series_twin.serve."},
    {"collect", collect, METH_VARARGS, "See _series_twin.collect."},
    {"close_queue", close_queue, METH_O, "See _series_twin.close_queue."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "_series", NULL, -1, methods};

PyMODINIT_FUNC PyInit__series(void) { return PyModule_Create(&module); }
