/* One call of the kernel, which runs without the GIL: its memory, its polls and its threads.
 *
 * A function that returns a status gives 0, or -1 once `failed` is set. A poll may fork, so threads live only
 * between two polls.
 */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>

/* Effort is counted in products of residues: between two polls, and the least that is worth another thread. */
#define POLL_EFFORT 20000000
#define THREAD_EFFORT 1000000
#define MOST_THREADS 64
#define HUGE_PAGE ((size_t)2 << 20)

typedef struct {
    void *start;
    size_t bytes;
} Scratch;

typedef struct {
    Modulus m;
    const Path *path;
    Roots roots;
    Scratch values, rows; /* of products and of the iteration: kept, since fresh pages are slow */
    count threads, effort;
    PyObject *poll;
    PyThreadState *state;
    enum { RUNNING, RAISED, NO_MEMORY } failed;
} Work;

/* Return a * b * size bytes, not cleared, or NULL. */
static void *allocate(Work *work, count a, count b, size_t size)
{
    void *start = NULL;
    size_t bytes = (size_t)a * b * size + 64, alignment = bytes < 2 * HUGE_PAGE ? 64 : HUGE_PAGE;
    if ((double)a * b * size > 0x1p60 || posix_memalign(&start, alignment, bytes))
        return work->failed = NO_MEMORY, NULL;
#ifdef MADV_HUGEPAGE
    if (alignment == HUGE_PAGE) /* transforms stride over many pages */
        madvise(start, bytes, MADV_HUGEPAGE);
#endif
    return start;
}

static word *zeros(Work *work, count a, count b)
{
    word *start = (double)a * b > 0x1p56 ? NULL : calloc((size_t)a * b + 1, sizeof(word));
    if (!start)
        work->failed = NO_MEMORY;
    return start;
}

static word *reserve(Work *work, Scratch *scratch, count a, count b)
{
    if (!scratch->start || (double)a * b * sizeof(word) > scratch->bytes) {
        free(scratch->start);
        scratch->start = allocate(work, a, b, sizeof(word));
        scratch->bytes = (size_t)a * b * sizeof(word);
    }
    return scratch->start;
}

static void leave_python(Work *work) { work->state = PyEval_SaveThread(); }
static void enter_python(Work *work) { PyEval_RestoreThread(work->state); }

/* Free what the call kept, and return its result; NULL, with an exception, if it failed. */
static PyObject *finish(Work *work, PyObject *result)
{
    free(work->roots.forward), free(work->values.start), free(work->rows.start);
    if (!work->failed)
        return result;
    Py_XDECREF(result);
    return work->failed == NO_MEMORY ? PyErr_NoMemory() : NULL;
}

static int spend(Work *work, count effort)
{
    if ((work->effort += effort) < POLL_EFFORT)
        return 0;
    work->effort = 0;
    enter_python(work);
    PyObject *result = PyErr_CheckSignals() < 0 ? NULL : PyObject_CallNoArgs(work->poll);
    if (!result)
        work->failed = RAISED;
    Py_XDECREF(result);
    leave_python(work);
    return work->failed ? -1 : 0;
}

/* Do one item of a job. No two threads have the same number, which is below the `threads` of the work. */
typedef void Item(const void *job, count item, count thread);

typedef struct {
    Item *run;
    const void *job;
    count stop, stride;
    atomic_ptrdiff_t next, threads;
} Batch;

static void *serve(void *argument)
{
    Batch *batch = argument;
    count thread = atomic_fetch_add(&batch->threads, 1), first;
    while ((first = atomic_fetch_add(&batch->next, batch->stride)) < batch->stop)
        for (count item = first; item < MIN(first + batch->stride, batch->stop); item++)
            batch->run(batch->job, item, thread);
    return NULL;
}

/* Do independent items of this effort each. If a thread cannot start, the others do its share. */
static int for_each(Work *work, Item *run, const void *job, count items, count effort)
{
    count most = work->threads * (1 + POLL_EFFORT / effort);
    for (count first = 0; first < items; first += most) {
        count n = MIN(most, items - first), started = 0;
        count others = MIN(MIN(work->threads, n), n * effort / THREAD_EFFORT) - 1;
        Batch batch = {run, job, first + n, 1 + THREAD_EFFORT / 8 / effort, first, 0};
        pthread_t threads[MOST_THREADS];
        if (others > 0) { /* signals are for the calling thread */
            sigset_t all, before;
            sigfillset(&all);
            pthread_sigmask(SIG_SETMASK, &all, &before);
            while (started < others && !pthread_create(threads + started, NULL, serve, &batch))
                started++;
            pthread_sigmask(SIG_SETMASK, &before, NULL);
        }
        serve(&batch);
        while (started)
            pthread_join(threads[--started], NULL);
        if (spend(work, n * effort) < 0)
            return -1;
    }
    return 0;
}
