/* Series solutions and Hermite-Pade approximation modulo a prime below 2^62.
 *
 * _kernel_twin.py is the same in Python, and documents both functions.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

typedef uint64_t word;
typedef unsigned __int128 wide;

/* Word operations between two calls of poll: some milliseconds. */
#define POLL_WORK 8000000

static inline word add(word a, word b, word p) { return a + b >= p ? a + b - p : a + b; }
static inline word mul(word a, word b, word p) { return (word)((wide)a * b % p); }
static inline word neg(word a, word p) { return a ? p - a : 0; }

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

static word dot(const word *a, const word *b, Py_ssize_t n, word p)
{
    wide low = 0;
    word high = 0;
    for (Py_ssize_t i = 0; i < n; i++) {
        wide term = (wide)a[i] * b[i];
        low += term;
        high += low < term;
    }
    word top = (word)((((wide)high << 64) | (word)(low >> 64)) % p);
    return (word)((((wide)top << 64) | (word)low) % p);
}

/* y += c x, by Shoup's multiplication. */
static void axpy(word *restrict y, const word *restrict x, Py_ssize_t n, word c, word p)
{
    word quotient = (word)(((wide)c << 64) / p);
    for (Py_ssize_t i = 0; i < n; i++) {
        word t = c * x[i] - (word)(((wide)quotient * x[i]) >> 64) * p + y[i];
        t = t < t - 2 * p ? t : t - 2 * p;
        y[i] = t < t - p ? t : t - p;
    }
}

/* Copy at most n residues from a list. */
static int read_words(PyObject *list, word *out, Py_ssize_t n)
{
    if (!PyList_Check(list)) {
        PyErr_SetString(PyExc_TypeError, "expected a list of residues");
        return -1;
    }
    for (Py_ssize_t i = 0; i < n && i < PyList_GET_SIZE(list); i++) {
        PyObject *number = PyNumber_Long(PyList_GET_ITEM(list, i));
        if (!number)
            return -1;
        out[i] = PyLong_AsUnsignedLongLong(number);
        Py_DECREF(number);
        if (out[i] == (word)-1 && PyErr_Occurred())
            return -1;
    }
    return 0;
}

static PyObject *write_words(const word *values, Py_ssize_t n, Py_ssize_t stride)
{
    PyObject *list = PyList_New(n);
    for (Py_ssize_t i = 0; list && i < n; i++) {
        PyObject *number = PyLong_FromUnsignedLongLong(values[i * stride]);
        if (number)
            PyList_SET_ITEM(list, i, number);
        else
            Py_CLEAR(list);
    }
    return list;
}

/* Append and release item, which may be NULL after an error. */
static int append_new(PyObject *list, PyObject *item)
{
    int status = item ? PyList_Append(list, item) : -1;
    Py_XDECREF(item);
    return status;
}

static int spend(Py_ssize_t *work, Py_ssize_t amount, PyObject *poll)
{
    if ((*work += amount) < POLL_WORK)
        return 0;
    *work = 0;
    if (PyErr_CheckSignals() < 0)
        return -1;
    PyObject *result = PyObject_CallNoArgs(poll);
    Py_XDECREF(result);
    return result ? 0 : -1;
}

static PyObject *series(PyObject *self, PyObject *args)
{
    PyObject *columns, *roots, *poll, *result = NULL;
    Py_ssize_t logs, terms, width = 1, work = 0;
    unsigned long long p;
    if (!PyArg_ParseTuple(args, "O!O!nnKO", &PyList_Type, &columns, &PyDict_Type, &roots, &logs, &terms, &p, &poll))
        return NULL;
    Py_ssize_t size = PyList_GET_SIZE(columns);
    if (size < 1 || logs < 1 || terms < 0)
        return PyErr_Format(PyExc_ValueError, "empty problem");
    for (Py_ssize_t i = 0; i < size; i++) {
        Py_ssize_t length = PyObject_Length(PyList_GET_ITEM(columns, i));
        if (length < 0)
            return NULL;
        width = length > width ? length : width;
    }
    /* table[width - 1 - j][i] is the coefficient of t^j theta^i. For each power of the logarithm, window
     * holds theta^i y at the last terms, twice over, so that the last `width` of them are contiguous. */
    word *table = PyMem_Calloc(width * size, sizeof(word)), *column = PyMem_Calloc(width, sizeof(word));
    word *window = PyMem_Calloc(logs * 2 * width * size, sizeof(word));
    word *y = PyMem_Calloc(terms + 1, logs * sizeof(word));
    word *taylor = PyMem_Calloc(size + 2 * logs + 1, sizeof(word));
    if (!table || !column || !window || !y || !taylor) {
        PyErr_NoMemory();
        goto done;
    }
    word *rhs = taylor + size, *power = rhs + logs;
    for (Py_ssize_t i = 0; i < size; i++) {
        memset(column, 0, width * sizeof(word));
        if (read_words(PyList_GET_ITEM(columns, i), column, width) < 0)
            goto done;
        for (Py_ssize_t j = 0; j < width; j++)
            table[(width - 1 - j) * size + i] = column[j];
    }
    Py_ssize_t depth = 0;
    for (Py_ssize_t n = 0; n < terms; n++) {
        Py_ssize_t m = 0, slot = n % width, reach = n < width - 1 ? n : width - 1;
        unsigned long long value = 0;
        PyObject *key = PyLong_FromSsize_t(n), *root = key ? PyDict_GetItem(roots, key) : NULL;
        Py_XDECREF(key);
        if (!key || (root && !PyArg_ParseTuple(root, "nK", &m, &value)))
            goto done;
        for (Py_ssize_t l = 0; l < depth; l++)
            rhs[l] = dot(table + (width - 1 - reach) * size,
                         window + (l * 2 * width + slot + width - reach) * size, reach * size, p);
        memcpy(taylor, table + (width - 1) * size, size * sizeof(word));
        for (Py_ssize_t l = 0; l < size - 1 && (l <= m || l < m + depth); l++)
            for (Py_ssize_t i = size - 2; i >= l; i--)
                taylor[i] = add(taylor[i], mul(taylor[i + 1], n % p, p), p);
        int unlucky = m < 0 || m >= size || !taylor[m];
        for (Py_ssize_t l = 0; l < m && !unlucky; l++)
            unlucky = taylor[l] != 0;
        word *now = y + n * logs, scale = unlucky || !depth ? 0 : neg(inverse(taylor[m], p), p);
        for (Py_ssize_t l = depth - 1; l >= 0 && !unlucky; l--) {
            word sum = rhs[l];
            for (Py_ssize_t i = 1; m + i < size && l + m + i < logs && l + i < depth; i++)
                sum = add(sum, mul(taylor[m + i], now[l + m + i], p), p);
            if (l + m < logs)
                now[l + m] = mul(sum, scale, p);
            else
                unlucky = sum != 0;
        }
        if (unlucky) {
            result = Py_None;
            Py_INCREF(result);
            goto done;
        }
        if (m)
            now[(m < logs ? m : logs) - 1] = value;
        for (Py_ssize_t l = depth; l < logs; l++)
            if (now[l])
                depth = l + 1;
        memcpy(power, now, depth * sizeof(word));
        power[depth] = 0;
        for (Py_ssize_t i = 0; i < size; i++)
            for (Py_ssize_t l = 0; l < depth; l++) {
                word *place = window + (l * 2 * width + slot) * size + i;
                place[0] = place[width * size] = power[l];
                power[l] = add(mul(power[l], n % p, p), power[l + 1], p);
            }
        if (spend(&work, depth * size * (reach + 20) + 200, poll) < 0)
            goto done;
    }
    result = PyList_New(0);
    for (Py_ssize_t l = 0; result && l < depth; l++)
        if (append_new(result, write_words(y + l, terms, logs)) < 0)
            Py_CLEAR(result);
done:
    PyMem_Free(table), PyMem_Free(column), PyMem_Free(window), PyMem_Free(y), PyMem_Free(taylor);
    return result;
}

/* One row of an approximant basis. Coefficient k of its residual is residual[k - delay]. In polynomials,
 * coefficient d of entry j is at (d + shift_j - lowest shift) * size + j: a row is one array. */
typedef struct {
    word *residual, *polynomials;
    Py_ssize_t delay, degree;
} Row;

static PyObject *approximants(PyObject *self, PyObject *args)
{
    PyObject *inputs, *shift_list, *poll, *result = NULL;
    Py_ssize_t step, bound, terms, work = 0;
    unsigned long long p;
    int track;
    if (!PyArg_ParseTuple(args, "O!O!nnnKpO", &PyList_Type, &inputs, &PyList_Type, &shift_list, &step, &bound,
                          &terms, &p, &track, &poll))
        return NULL;
    Py_ssize_t size = PyList_GET_SIZE(inputs), lowest = bound, alive = 0;
    if (size != PyList_GET_SIZE(shift_list) || step < 1 || terms < 0)
        return PyErr_Format(PyExc_ValueError, "malformed problem");
    Py_ssize_t *shifts = PyMem_Calloc(size + 1, sizeof(Py_ssize_t));
    Row *rows = PyMem_Calloc(size + 1, sizeof(Row));
    word *residuals = PyMem_Calloc(terms + 1, (size + 1) * sizeof(word)), *basis = NULL;
    if (!shifts || !rows || !residuals) {
        PyErr_NoMemory();
        goto done;
    }
    for (Py_ssize_t j = 0; j < size; j++) {
        if ((shifts[j] = PyLong_AsSsize_t(PyList_GET_ITEM(shift_list, j))) == -1 && PyErr_Occurred())
            goto done;
        lowest = shifts[j] < lowest ? shifts[j] : lowest;
    }
    if (track && !(basis = PyMem_Calloc(bound - lowest + 1, (size * size + 1) * sizeof(word)))) {
        PyErr_NoMemory();
        goto done;
    }
    for (Py_ssize_t j = 0; j < size; j++) {
        if (shifts[j] > bound)
            continue;
        Row *row = rows + alive++;
        *row = (Row){residuals + j * terms, track ? basis + j * size * (bound - lowest + 1) : NULL, 0, shifts[j]};
        if (read_words(PyList_GET_ITEM(inputs, j), row->residual, terms) < 0)
            goto done;
        if (track)
            row->polynomials[(shifts[j] - lowest) * size + j] = 1;
    }
    for (Py_ssize_t k = 0; k < terms && alive; k++) {
        Row *pivot = NULL;
        for (Row *row = rows; row < rows + alive; row++)
            if (k >= row->delay && row->residual[k - row->delay] && (!pivot || row->degree < pivot->degree))
                pivot = row;
        if (!pivot)
            continue;
        const word *source = pivot->residual + (k - pivot->delay);
        word scale = neg(inverse(*source, p), p);
        Py_ssize_t used = (pivot->degree - lowest + 1) * size;
        for (Row *row = rows; row < rows + alive; row++) {
            if (row == pivot || k < row->delay || !row->residual[k - row->delay])
                continue;
            word *target = row->residual + (k - row->delay), c = mul(*target, scale, p);
            axpy(target, source, terms - k, c, p);
            if (track)
                axpy(row->polynomials, pivot->polynomials, used, c, p);
        }
        if (pivot->degree == bound) {
            memmove(pivot, pivot + 1, (rows + --alive - pivot) * sizeof(Row));
        } else {
            pivot->degree++;
            pivot->delay += step;
            if (track) {
                memmove(pivot->polynomials + size, pivot->polynomials, used * sizeof(word));
                memset(pivot->polynomials, 0, size * sizeof(word));
            }
        }
        if (spend(&work, alive * (terms - k + (track ? used : 0)), poll) < 0)
            goto done;
    }
    result = PyList_New(0);
    for (Row *row = rows; result && row < rows + alive; row++) {
        PyObject *entries = PyList_New(0);
        for (Py_ssize_t j = 0; entries && track && j < size; j++) {
            Py_ssize_t length = row->degree < shifts[j] ? 0 : row->degree - shifts[j] + 1;
            const word *start = row->polynomials + (length ? (shifts[j] - lowest) * size + j : 0);
            if (append_new(entries, write_words(start, length, size)) < 0)
                Py_CLEAR(entries);
        }
        if (!entries || append_new(result, Py_BuildValue("nN", row->degree, entries)) < 0)
            Py_CLEAR(result);
    }
done:
    PyMem_Free(shifts), PyMem_Free(rows), PyMem_Free(residuals), PyMem_Free(basis);
    return result;
}

static PyMethodDef methods[] = {
    {"series", series, METH_VARARGS, "See _kernel_twin.series."},
    {"approximants", approximants, METH_VARARGS, "See _kernel_twin.approximants."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "_kernel", NULL, -1, methods};

PyMODINIT_FUNC PyInit__kernel(void) { return PyModule_Create(&module); }
