/* Series solutions, Hermite-Pade approximation and the p-curvature modulo a prime below 2^62.
 *
 * _kernel_twin.py is the same in Python, and documents the functions. This file reads their arguments and writes their
 * results. Primes below 2^50 get vector instructions, and those that are 1 modulo a high power of 2 get fast products.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdlib.h>
#include <string.h>

#undef MIN
#undef MAX
#include "_residues.h"

#include "_paths.h"

#include "_work.h"

#include "_products.h"

#include "_approximants.h"
#include "_curvature.h"
#include "_recurrences.h"

/* No count may come near the end of a word. */
#define LARGEST_COUNT ((count)1 << 48)

static const Path *chosen_path;

static int begin(Work *work, word p, count threads, PyObject *poll, int is_sound)
{
    if (!is_sound || p < 2 || p >> 62 || threads < 1)
        return PyErr_SetString(PyExc_ValueError, "malformed problem"), -1;
    *work = (Work){modulus_of(p), path_for(p, chosen_path), .threads = MIN(threads, MOST_THREADS), .poll = poll};
    return 0;
}

static int within(count n, count least) { return least <= n && n <= LARGEST_COUNT; }

/* The number of residues in bytes or in a list. */
static count length_of(Work *work, PyObject *residues)
{
    if (PyBytes_Check(residues))
        return PyBytes_GET_SIZE(residues) / sizeof(word);
    if (PyList_Check(residues))
        return PyList_GET_SIZE(residues);
    if (!work->failed)
        PyErr_SetString(PyExc_TypeError, "expected residues, as bytes or as a list"), work->failed = RAISED;
    return 0;
}

/* Copy at most n of them, `stride` words apart. */
static void read_words(Work *work, PyObject *residues, word *out, count n, count stride)
{
    for (count i = 0; !work->failed && i < n && i < length_of(work, residues); i++) {
        word value;
        if (PyBytes_Check(residues)) {
            memcpy(&value, PyBytes_AS_STRING(residues) + i * sizeof(word), sizeof(word));
        } else {
            PyObject *number = PyNumber_Long(PyList_GET_ITEM(residues, i));
            value = number ? PyLong_AsUnsignedLongLong(number) : (word)-1;
            Py_XDECREF(number);
            if (value == (word)-1 && PyErr_Occurred())
                work->failed = RAISED;
        }
        out[i * stride] = residue(value, &work->m);
    }
}

static count *read_counts(Work *work, PyObject *list, count least)
{
    count *counts = allocate(work, PyList_GET_SIZE(list), 1, sizeof(count));
    for (count j = 0; !work->failed && j < PyList_GET_SIZE(list); j++) {
        counts[j] = PyLong_AsSsize_t(PyList_GET_ITEM(list, j));
        if (!PyErr_Occurred() && !within(counts[j], least))
            PyErr_SetString(PyExc_ValueError, "malformed problem");
        if (PyErr_Occurred())
            work->failed = RAISED;
    }
    return counts;
}

/* A matrix of polynomials, from the list of its entries by rows; those beyond `most` coefficients are cut. */
static Matrix read_matrix(Work *work, PyObject *entries, count rows, count most)
{
    count size = PyList_GET_SIZE(entries);
    Matrix a = {NULL, rows, size / rows, 1};
    for (count i = 0; i < size; i++) {
        count length = length_of(work, PyList_GET_ITEM(entries, i));
        a.length = MAX(a.length, MIN(length, most));
    }
    a.words = zeros(work, a.length, size);
    for (count i = 0; !work->failed && i < size; i++)
        read_words(work, PyList_GET_ITEM(entries, i), a.words + i, a.length, size);
    return a;
}

static PyObject *new_list(Work *work)
{
    PyObject *list = work->failed ? NULL : PyList_New(0);
    if (!list && !work->failed)
        work->failed = RAISED;
    return list;
}

/* Append and release item, which may be NULL after an error. */
static void append_new(Work *work, PyObject *list, PyObject *item)
{
    if (!item || PyList_Append(list, item) < 0)
        work->failed = RAISED;
    Py_XDECREF(item);
}

/* Append the bytes of n words: `known` that are `stride` apart, then zeros. */
static void append_words(Work *work, PyObject *list, const word *values, count n, count known, count stride)
{
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, n * sizeof(word));
    for (count i = 0; bytes && i < n; i++)
        memcpy(PyBytes_AS_STRING(bytes) + i * sizeof(word), &(word){i < known ? values[i * stride] : 0}, sizeof(word));
    append_new(work, list, bytes);
}

static int by_position(const void *a, const void *b)
{
    count m = ((const Exponent *)a)->n, n = ((const Exponent *)b)->n;
    return (m > n) - (m < n);
}

static Exponent *read_exponents(Work *work, PyObject *roots, count terms)
{
    Exponent *exponents = allocate(work, PyDict_Size(roots) + 1, 1, sizeof(Exponent));
    PyObject *key, *root;
    count n = 0;
    for (Py_ssize_t at = 0; !work->failed && PyDict_Next(roots, &at, &key, &root);) {
        Py_ssize_t position = PyNumber_AsSsize_t(key, NULL), multiplicity;
        unsigned long long value;
        if (PyErr_Occurred() || !PyArg_ParseTuple(root, "nK", &multiplicity, &value))
            work->failed = RAISED;
        else if (position >= 0 && position < terms)
            exponents[n++] = (Exponent){position, multiplicity, residue(value, &work->m)};
    }
    if (!work->failed)
        qsort(exponents, n, sizeof(Exponent), by_position), exponents[n].n = terms;
    return exponents;
}

static PyObject *series(PyObject *self, PyObject *args)
{
    PyObject *columns, *roots, *poll;
    Py_ssize_t logs, terms;
    unsigned long long p;
    Work work;
    if (!PyArg_ParseTuple(args, "O!O!nnKO", &PyList_Type, &columns, &PyDict_Type, &roots, &logs, &terms, &p, &poll) ||
        begin(&work, p, 1, poll, PyList_GET_SIZE(columns) && within(logs, 1) && within(terms, 0)) < 0)
        return NULL;
    Recurrence r = {read_matrix(&work, columns, 1, terms), .logs = logs, .terms = terms};
    Exponent *exponents = read_exponents(&work, roots, terms);
    leave_python(&work);
    int is_lucky = !work.failed && expand(&work, &r, exponents);
    enter_python(&work);
    PyObject *result = is_lucky ? new_list(&work) : Py_BuildValue("");
    for (count l = 0; is_lucky && !work.failed && l < r.depth; l++)
        append_words(&work, result, r.y + l * terms, terms, terms, 1);
    free(r.table.words), free(r.y), free(exponents);
    return finish(&work, result);
}

static PyObject *derivatives(PyObject *self, PyObject *args)
{
    PyObject *input, *exponent_list, *delay_list, *poll;
    Py_ssize_t terms;
    unsigned long long step, unit, p;
    Work work;
    if (!PyArg_ParseTuple(args, "OO!KKO!nKO", &input, &PyList_Type, &exponent_list, &step, &unit, &PyList_Type,
                          &delay_list, &terms, &p, &poll) ||
        begin(&work, p, 1, poll, PyList_GET_SIZE(exponent_list) && within(terms, 0) && step < p && unit < p) < 0)
        return NULL;
    count u = PyList_GET_SIZE(exponent_list) - 1, size = PyList_GET_SIZE(delay_list);
    count *delays = read_counts(&work, delay_list, 0);
    word *exponent = zeros(&work, u + 1, 1), *f = zeros(&work, terms, 1), *next = zeros(&work, terms, 1), scale = 1;
    read_words(&work, exponent_list, exponent, u + 1, 1), read_words(&work, input, f, terms, 1);
    PyObject *result = new_list(&work);
    for (count k = 0; !work.failed && k < size; k++, scale = mul(scale, unit, &work.m)) {
        count delay = MIN(delays[k], terms);
        leave_python(&work);
        if (k) {
            word *last = f;
            differentiate(&work, next, f, terms, exponent, u);
            f = next, next = last, exponent[0] = add(exponent[0], step, p);
        }
        memset(next, 0, delay * sizeof(word));
        work.path->scale(next + delay, f, terms - delay, factor_of(scale, &work.m), &work.m);
        spend(&work, terms * (u + 10));
        enter_python(&work);
        if (!work.failed)
            append_words(&work, result, next, terms, terms, 1);
    }
    free(delays), free(exponent), free(f), free(next);
    return finish(&work, result);
}

static PyObject *approximants(PyObject *self, PyObject *args)
{
    PyObject *inputs, *shift_list, *poll;
    Py_ssize_t step, bound, terms, threads = 1;
    unsigned long long p;
    int track;
    Work work;
    if (!PyArg_ParseTuple(args, "O!O!nnnKpO|n", &PyList_Type, &inputs, &PyList_Type, &shift_list, &step, &bound,
                          &terms, &p, &track, &poll, &threads))
        return NULL;
    count size = PyList_GET_SIZE(inputs);
    int is_sound = within(step, 1) && within(terms, 0) && within(bound, -LARGEST_COUNT);
    if (begin(&work, p, threads, poll, is_sound && size == PyList_GET_SIZE(shift_list)) < 0)
        return NULL;
    count *shifts = read_counts(&work, shift_list, -LARGEST_COUNT);
    word *words = zeros(&work, size, terms);
    Problem problem = {words, 0, terms, terms, step, bound, allocate(&work, size, 1, sizeof(count))};
    for (count j = 0; !work.failed && j < size; j++)
        if (shifts[j] <= bound) {
            read_words(&work, PyList_GET_ITEM(inputs, j), words + problem.size * terms, terms, 1);
            problem.degrees[problem.size++] = shifts[j];
        }
    Matrix basis = {NULL};
    leave_python(&work);
    if (!work.failed && problem.size)
        solve(&work, &basis, problem, track);
    enter_python(&work);
    PyObject *result = new_list(&work);
    for (count i = 0; !work.failed && i < basis.rows; i++) {
        PyObject *entries = new_list(&work);
        count at = i * basis.columns, degree = problem.degrees[i];
        for (count j = 0; !work.failed && track && j < size; at += shifts[j++] <= bound)
            append_words(&work, entries, basis.words + at, MAX(0, degree - shifts[j] + 1), basis.length,
                         basis.rows * basis.columns);
        if (!work.failed)
            append_new(&work, result, Py_BuildValue("nO", (Py_ssize_t)degree, entries));
        Py_XDECREF(entries);
    }
    free(shifts), free(words), free(problem.degrees), free(basis.words);
    return finish(&work, result);
}

static PyObject *product(PyObject *self, PyObject *args)
{
    PyObject *left, *right, *poll;
    Py_ssize_t inner, threads = 1;
    unsigned long long p;
    Work work;
    if (!PyArg_ParseTuple(args, "O!O!nKO|n", &PyList_Type, &left, &PyList_Type, &right, &inner, &p, &poll, &threads))
        return NULL;
    count m = PyList_GET_SIZE(left), n = PyList_GET_SIZE(right);
    if (begin(&work, p, threads, poll, m && n && inner > 0 && m % inner == 0 && n % inner == 0) < 0)
        return NULL;
    Matrix a = read_matrix(&work, left, m / inner, LARGEST_COUNT), b = read_matrix(&work, right, inner, LARGEST_COUNT);
    Matrix c = {NULL};
    if (!work.failed && a.length + b.length - 1 > most_points(&work))
        PyErr_SetString(PyExc_ValueError, "the prime has too few roots of unity"), work.failed = RAISED;
    leave_python(&work);
    if (!work.failed)
        multiply(&work, &c, a, b, a.length + b.length - 1, 0);
    enter_python(&work);
    PyObject *result = new_list(&work);
    for (count i = 0; !work.failed && i < c.rows * c.columns; i++)
        append_words(&work, result, c.words + i, c.length, c.length, c.rows * c.columns);
    free(a.words), free(b.words), free(c.words);
    return finish(&work, result);
}

static PyObject *curvature(PyObject *self, PyObject *args)
{
    PyObject *coefficients, *poll;
    unsigned long long point, p;
    Work work;
    if (!PyArg_ParseTuple(args, "O!KKO", &PyList_Type, &coefficients, &point, &p, &poll) ||
        begin(&work, p, 1, poll, PyList_GET_SIZE(coefficients) && point < p && p < LARGEST_COUNT) < 0)
        return NULL;
    Matrix a = read_matrix(&work, coefficients, 1, LARGEST_COUNT);
    count order = a.columns - 1;
    leave_python(&work);
    if (!work.failed)
        expand_at(&work, &a, point);
    word *u = work.failed ? NULL : remainders(&work, a);
    enter_python(&work);
    PyObject *result = new_list(&work);
    for (count i = 0; !work.failed && i < order; i++)
        append_words(&work, result, u + p + i, order, order, p + order);
    free(a.words), free(u);
    return finish(&work, result);
}

static PyObject *paths(PyObject *self, PyObject *args)
{
    const Path *all[3];
    Work work = {.failed = RUNNING};
    PyObject *names = new_list(&work);
    for (int i = 0, n = available_paths(all); !work.failed && i < n; i++)
        append_new(&work, names, PyUnicode_FromString(all[i]->name));
    return finish(&work, names);
}

static PyObject *choose_path(PyObject *self, PyObject *args)
{
    const Path *all[3];
    const char *name;
    if (!PyArg_ParseTuple(args, "s", &name))
        return NULL;
    for (int i = available_paths(all) - 1; i >= 0; i--)
        if (!strcmp(name, all[i]->name)) {
            chosen_path = all[i];
            Py_RETURN_NONE;
        }
    return PyErr_Format(PyExc_ValueError, "this processor has no path %s", name);
}

static PyMethodDef methods[] = {
    {"series", series, METH_VARARGS, "See _kernel_twin.series."},
    {"derivatives", derivatives, METH_VARARGS, "See _kernel_twin.derivatives."},
    {"approximants", approximants, METH_VARARGS, "See _kernel_twin.approximants."},
    {"product", product, METH_VARARGS, "See _kernel_twin.product."},
    {"curvature", curvature, METH_VARARGS, "See _kernel_twin.curvature."},
    {"paths", paths, METH_NOARGS, "Return the names of the instruction sets that can be used, slowest first."},
    {"choose_path", choose_path, METH_VARARGS, "Use this one of paths() from now on. The default is the last."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "_kernel", NULL, -1, methods};

PyMODINIT_FUNC PyInit__kernel(void)
{
    const Path *all[3];
    chosen_path = all[available_paths(all) - 1];
    return PyModule_Create(&module);
}
